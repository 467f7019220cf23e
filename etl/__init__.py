"""Files to checked input tables."""
