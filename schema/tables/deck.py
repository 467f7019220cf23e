"""What a Programa Nodal deck holds beyond its network."""
