"""The one path by which every table is read, whatever file it comes in."""
