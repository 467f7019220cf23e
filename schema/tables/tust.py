"""Tables of the `tust` job."""
