"""Tables of the `feeder` job."""
