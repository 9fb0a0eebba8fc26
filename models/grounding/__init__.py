"""Squat, heel, first passage and the risk of a transit."""
