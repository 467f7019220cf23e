"""Flags on meter readings and generation histories."""
