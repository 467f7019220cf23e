"""What is done with stored runs, and running on a schedule."""
