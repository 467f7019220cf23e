"""Radial feeders: branch tables, MATPOWER cases and OpenDSS models."""
