"""Depth, water level and current."""
