"""Readers of users' files, with a folder for each subject. Each folder says how to add a format to it.

A reader gets its bytes through `access`, and knows a format by its content and not by its name. `text_files` reads
tables, `fixed_formats` helps with other text, and `logs` streams NMEA logs.
"""
