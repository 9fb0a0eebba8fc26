"""The configurations of the demonstration voyages."""
