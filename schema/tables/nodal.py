"""Tables of the `nodal` job."""
