"""Recorded logs and simulated voyages."""
