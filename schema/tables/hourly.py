"""Tables of the `hourly` job."""
