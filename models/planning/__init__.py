"""Searches over many transits: safe speeds, speed plans, waits and tidal windows."""
