"""The error that is the user's to mend."""

import re

_TRAILING_KEY_AND_FILE = re.compile(r" \([\w.]+ in .*\)$")  # such as " (tide.file in /etc/keelwatch.toml)"
_LEADING_FOLDERS = re.compile(r"^(?:[^:]|:\\)*[/\\]")  # such as "/etc/" or "C:\ship\"


class InputError(Exception):
    """Bad input. The message names the file, the line or key, and the remedy."""

    def without_paths(self) -> str:
        """Return the message with its file given by name alone, because a published state holds no paths."""
        message = _TRAILING_KEY_AND_FILE.sub("", str(self))
        return _LEADING_FOLDERS.sub("", message)
