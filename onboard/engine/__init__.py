"""The engine: events in, advice out. It reads no clock, so a replay gives what was given live."""
