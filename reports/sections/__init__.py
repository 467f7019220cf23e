"""One module for each job, whose `section(subject)` returns its part of the report."""
