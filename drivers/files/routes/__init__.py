"""Route and channel files."""
