"""Readers of users' files, with a folder for each subject."""
