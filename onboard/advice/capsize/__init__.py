"""The risk of capsize, and a safer heading and speed."""
