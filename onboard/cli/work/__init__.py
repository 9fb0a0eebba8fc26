"""What the larger commands do once their arguments are read. Most of it is slow to import."""
