"""Signal K."""
