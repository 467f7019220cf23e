"""The jobs: input tables to result tables."""
