"""Help for readers of formats that are not tables, so that any fault becomes an error that names the line."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from keelwatch.drivers.errors import InputError

# All that parsing text or JSON of the wrong shape can raise.
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


class CutShortError(Exception):
    """Raised inside `reading_format` by a reader that finds that the end of its file is missing."""


class TextLines:
    """An iterator over the lines of a text that are not empty or comments, each without the space around it.

    `number` is the line last taken, counting from 1, which an error will name. A reader that goes back to an
    earlier line may set it.
    """

    def __init__(self, text: str, comment: str) -> None:
        numbered = enumerate((line.strip() for line in text.split("\n")), start=1)
        self._lines = ((number, line) for number, line in numbered if line and not line.startswith(comment))
        self.number = 0

    def __iter__(self) -> "TextLines":
        return self

    def __next__(self) -> str:
        self.number, line = next(self._lines)
        return line

    def skip(self) -> None:
        """Pass over the next line."""
        next(self)

    def first_word(self) -> str:
        """Take the next line, and return its first word."""
        return next(self).split()[0]

    def words(self, count: int) -> list[str]:
        """Return the next `count` words, over as many lines as they take. They must end where a line ends."""
        words: list[str] = []
        while len(words) < count:
            words += next(self).split()
        if len(words) != count:
            raise ValueError("the line has too many words")
        return words


@contextmanager
def reading_format(path: Path, name: str, text: str = "", comment: str = "#") -> Iterator[TextLines]:
    """Yield the lines of `text`, and turn whatever goes wrong in the block into an InputError.

    `name` is the format's, such as "SWAN spectral file". Running out of lines means that the file is cut short, and
    any other fault is put down to the line last taken. A reader of JSON gives no text.
    """
    lines = TextLines(text, comment)
    try:
        yield lines
    except (StopIteration, CutShortError):
        raise InputError(f"{path}: is cut short, and not a whole {name}. Fetch it again") from None
    except _MALFORMED:
        where = f", line {lines.number}" if lines.number else ""
        raise InputError(f"{path}{where}: is not what a whole {name} holds. Mend it, or fetch it again") from None
