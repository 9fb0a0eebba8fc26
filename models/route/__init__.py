"""The channel, where she is on it, and the track ahead."""
