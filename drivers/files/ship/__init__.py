"""Hull, RAO and stability files."""
