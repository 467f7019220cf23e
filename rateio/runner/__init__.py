"""Runs a cycle: load, check, compute, audit, commit, report."""
