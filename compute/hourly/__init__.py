"""Repeats the nodal allocation for every hour of a year or more."""
