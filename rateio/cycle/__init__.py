"""The cycle file: reading, overriding and validating it."""
