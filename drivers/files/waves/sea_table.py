"""Keelwatch's own table of seas: `time,hs_m,tp_s`, and perhaps `from_deg`, `spread_deg` and `system`."""

import math
from itertools import groupby
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import Row, find_header, in_time_order, read_table
from keelwatch.drivers.files.waves.wave_defaults import (
    HIGHEST_HS_M,
    LONGEST_PERIOD_S,
    SHORTEST_PERIOD_S,
    SeaDefaults,
    Seas,
)
from keelwatch.models.waves.spectrum import Sea, WaveSystem

_COLUMNS = ("time", "hs_m", "tp_s")
_NO_VALUE = ("", "-", "mm", "na", "n/a", "#n/a", "nan", "null")


def is_sea_table(text: str) -> bool:
    """Return whether a text has a column of wave heights. Reading it then says what else it needs."""
    return find_header(text, ("hs_m|hs|hm0",)) is not None


def _wave_system(row: Row, defaults: SeaDefaults) -> WaveSystem:
    from_deg = row.number("from_deg", 0, 360) if row.cells.get("from_deg") else math.nan
    spread_deg = row.number("spread_deg", 5, 80) if row.cells.get("spread_deg") else None
    hs_m = row.number("hs_m", 0, HIGHEST_HS_M)
    tp_s = row.number("tp_s", SHORTEST_PERIOD_S, LONGEST_PERIOD_S)
    return defaults.system(hs_m, tp_s, from_deg, spread_deg)


def _refuse_unclear_direction(path: Path, row: Row) -> None:
    """Raise InputError if the only column of directions does not say whether the waves come from them or go to them."""
    direction_columns = [column for column in row.cells if column.startswith("dir")]
    if direction_columns and "from_deg" not in row.cells:
        raise InputError(
            f"{path}: {direction_columns[0]} could be from or to. Name it from_deg if the waves come from there"
        )


def read_sea_table(path: Path, text: str, defaults: SeaDefaults) -> Seas:
    """Read a table of seas. The rows of one time are its wave systems, and a time where any has no height is a gap."""
    timed_rows = in_time_order(read_table(path, _COLUMNS), defaults.zone, apart_by="system")
    _refuse_unclear_direction(path, timed_rows[0].row)
    system_names = {timed.row.cells.get("system", "") for timed in timed_rows}
    seas = {}
    for time_s, group in groupby(timed_rows, key=lambda timed: timed.time_s):
        rows = [timed.row for timed in group]
        absent_names = system_names - {row.cells.get("system", "") for row in rows}
        if absent_names:
            raise rows[0].error(
                f"its time has no row for the system {min(absent_names)!r}. Add one, with hs_m 0 if it is calm"
            )
        is_gap = any(row.cells.get("hs_m", "").lower() in _NO_VALUE for row in rows)
        if not is_gap:
            seas[time_s] = Sea.of([_wave_system(row, defaults) for row in rows])
    return seas
