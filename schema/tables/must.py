"""Tables of the `must` job."""
