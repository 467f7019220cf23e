"""Meter readings and generation histories, in the shapes that systems export them."""
