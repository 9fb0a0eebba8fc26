"""Nonlinear roll with water on deck, and its failure probability."""
