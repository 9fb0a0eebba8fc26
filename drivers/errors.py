"""The error that is the user's to mend."""

import re

_KEY_AND_FILE = re.compile(r" \([\w.]+ in .*\)$")
_FOLDERS = re.compile(r"^(?:[^:]|:\\)*[/\\]")


class InputError(Exception):
    """Bad input. The message names the file, the line or key, and the remedy."""

    def without_paths(self) -> str:
        """For a state, which holds none: the file that the message begins with is given by its name alone."""
        return _FOLDERS.sub("", _KEY_AND_FILE.sub("", str(self)))
