"""Physics and statistics: arrays and frozen dataclasses in and out; no files, sockets or clock."""
