"""ANAREDE `.pwf` files."""
