"""The configuration's tables, and how its file is read."""
