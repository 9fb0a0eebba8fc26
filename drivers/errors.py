"""The error that is the user's to mend."""


class InputError(Exception):
    """Bad input. The message names the file, the line or key, and the remedy."""
