"""Advice and commands over ZeroMQ."""
