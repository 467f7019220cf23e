"""What `rateio init` writes: a commented cycle file, and small input templates that run."""
