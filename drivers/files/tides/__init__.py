"""Tide, gauge and current files."""
