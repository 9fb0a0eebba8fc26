"""From typed results to JSON messages."""
