"""Shares the cost of a network among its generators and loads, by where they are."""
