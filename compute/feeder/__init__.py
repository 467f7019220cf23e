"""Nodal prices on radial distribution feeders, and the risk in their revenue."""
