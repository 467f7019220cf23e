"""Tables of the `tou` job."""
