"""From messages and typed results to terminal lines, JSON and pictures."""
