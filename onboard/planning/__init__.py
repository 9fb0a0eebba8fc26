"""Assessments ahead of time: plans, tidal windows and stability studies."""
