"""Latitudes and longitudes as navigators write them."""

import re

from keelwatch.drivers.files.text_files import as_number

_MARKS = re.compile("[°º˚'′’`´\"″”:]")
_PART = r"(\d{1,3}(?:\.\d+)?)"
_SIGN_AND_PARTS = re.compile(rf"(-?){_PART}(?:[ -]{_PART}(?: {_PART})?)?", re.ASCII)
_RUN_TOGETHER = re.compile(r"(\d{2,3})(\d\d(?:\.\d+)?)", re.ASCII)  # 5430.5, as NMEA writes 54°30.5'


def _tidied(text: str) -> str:
    """Return an angle in capitals, with decimal points, and with single spaces in place of its marks."""
    text = text.upper().replace("−", "-").replace(",", ".")
    return " ".join(_MARKS.sub(" ", text).split())


def _split_off_side(text: str, sides: str) -> tuple[str, str]:
    """Return the figures of an angle, and the letter after or before them, which is empty if there is none."""
    if text.endswith(tuple(sides)):
        return text[:-1].strip(), text[-1]
    if text.startswith(tuple(sides)):
        return text[1:].strip(), text[0]
    return text, ""


def parse_angle_deg(text: str, sides: str) -> float | None:
    """Return an angle in degrees, or None if the text is not one. `sides` is "NS" or "EW".

    It may be in decimal degrees, or in degrees and minutes and perhaps seconds, with either a sign or a side.
    """
    plain_deg = as_number(text)
    if plain_deg is not None:
        return plain_deg
    figures, side = _split_off_side(_tidied(text), sides)
    run_together = _RUN_TOGETHER.fullmatch(figures)
    if side and run_together:
        figures = " ".join(run_together.groups())
    found = _SIGN_AND_PARTS.fullmatch(figures)
    if found is None:
        return None
    minus, *part_texts = found.groups()
    parts = [float(part) for part in part_texts if part]
    are_under_sixty = all(part < 60 for part in parts[1:])
    is_only_last_fractional = all(part.is_integer() for part in parts[:-1])
    if (minus and side) or not are_under_sixty or not is_only_last_fractional:
        return None
    degrees: float = sum(part / 60**place for place, part in enumerate(parts))
    is_negative = minus or side == sides[1]
    return -degrees if is_negative else degrees
