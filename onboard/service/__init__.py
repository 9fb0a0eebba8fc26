"""What runs around the advisor on board: links, background work, recording and the loop."""
