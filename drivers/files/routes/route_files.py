"""Routes as RTZ, RTZP, GPX or CSV, and the depths that are joined to them by name."""

from dataclasses import dataclass, replace
from pathlib import Path

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import read_bytes
from keelwatch.drivers.files.routes.written_angles import parse_angle_deg
from keelwatch.drivers.files.routes.xml_routes import RouteRows, is_xml_route, read_xml_routes
from keelwatch.drivers.files.text_files import Row, decode_text, find_header, printable, read_table

MOST_WAYPOINTS = 2000

GROUP_COLUMNS = ("route", "line")
"""Either of these columns names the route of each row, in a table that holds several."""

_POSITION_COLUMNS = ("lat", "lon")
_LONGEST_NAME = 200
_LONGEST_ANGLE = 40
_MOST_LISTED_ROUTES = 20

# Design choices: from a bank that dries by more than any tide to deeper than any ocean.
_LEAST_DEPTH_M = -20
_GREATEST_DEPTH_M = 12000


def _waypoint_error(row: Row, name: str, problem: str) -> InputError:
    """Return an error that names a waypoint by its line, or by its name in a file without lines."""
    if row.line:
        return row.error(problem)
    return InputError(f"{row.path}, {name}: {problem}")


@dataclass(frozen=True)
class Waypoint:
    """A point of a route, and what the file says of the leg that starts there."""

    name: str
    latitude_deg: float
    longitude_deg: float
    depth_m: float | None
    """The leg's depth below chart datum, if it is given."""
    row: Row
    """It holds the leg's other figures."""

    def error(self, problem: str) -> InputError:
        """Return the error to raise for a problem with this waypoint."""
        return _waypoint_error(self.row, self.name, problem)


@dataclass(frozen=True)
class RouteFile:
    """One route, as its file gives it."""

    format: str
    name: str
    waypoints: tuple[Waypoint, ...]


def _depth_m(row: Row) -> float | None:
    if not row.cells.get("depth_m"):
        return None
    return row.number("depth_m", _LEAST_DEPTH_M, _GREATEST_DEPTH_M)


def _coordinate_deg(row: Row, name: str, column: str, sides: str, lowest_deg: int, highest_deg: int) -> float:
    """Return the latitude or longitude of the waypoint so named."""
    cell = row.cells.get(column, "")[:_LONGEST_ANGLE]
    degrees = parse_angle_deg(cell, sides)
    if degrees is None or not lowest_deg <= degrees <= highest_deg:
        problem = (
            f"{column} is {printable(cell) or 'empty'}. Give degrees from {lowest_deg} to {-lowest_deg}, "
            f"or degrees and minutes such as 54 30.5 {sides[0]}"
        )
        raise _waypoint_error(row, name, problem)
    return degrees


def _waypoint(row: Row, number: int) -> Waypoint:
    """Return the waypoint in a row. One without a name is known by its number."""
    name = printable(row.cells.get("name", ""))[:_LONGEST_NAME] or f"Leg {number}"
    depth_m = _depth_m(row)
    latitude_deg = _coordinate_deg(row, name, "lat", "NS", -89, 89)
    longitude_deg = _coordinate_deg(row, name, "lon", "EW", -180, 360)
    if longitude_deg > 180:  # some files count eastwards all the way round
        longitude_deg -= 360
    return Waypoint(name, latitude_deg, longitude_deg, depth_m, row)


def _checked_route(path: Path, route: RouteRows) -> RouteFile:
    if len(route.rows) > MOST_WAYPOINTS:
        raise InputError(f"{path}: has {len(route.rows)} waypoints. Give at most {MOST_WAYPOINTS}")
    waypoints = tuple(_waypoint(row, number) for number, row in enumerate(route.rows, start=1))
    return RouteFile(route.format, printable(route.name), waypoints)


def _route_name(row: Row) -> str:
    """Return the name of the route that a row belongs to, which is empty in a table of one route."""
    for column in GROUP_COLUMNS:
        if column in row.cells:
            return row.cells[column]
    return ""


def _read_csv_routes(path: Path) -> list[RouteRows]:
    """Read the routes of a table. A column of depths must say that it is in metres."""
    rows_by_route: dict[str, list[Row]] = {}
    for row in read_table(path, _POSITION_COLUMNS):
        depth_columns = [column for column in row.cells if column.startswith("depth")]
        if depth_columns and "depth_m" not in depth_columns:
            raise InputError(
                f"{path}: has {depth_columns[0]}, not metres by name. Give the columns name,lat,lon,depth_m"
            )
        rows_by_route.setdefault(_route_name(row), []).append(row)
    return [RouteRows("CSV", name, rows) for name, rows in rows_by_route.items()]


def is_route(text: str) -> bool:
    """Return whether the start of a file looks like a route."""
    return is_xml_route(text) or find_header(text, _POSITION_COLUMNS) is not None


def read_routes(path: Path) -> list[RouteFile]:
    """Read every route in a file."""
    data = read_bytes(path)
    is_xml = decode_text(data[:1000]).lstrip().startswith("<")
    routes = read_xml_routes(path, data) if is_xml else _read_csv_routes(path)
    return [_checked_route(path, route) for route in routes]


def read_route(path: Path, name: str | None = None) -> RouteFile:
    """Read the only route in a file, or the one with this name, whatever its case."""
    routes = read_routes(path)
    chosen = [route for route in routes if name is None or route.name.casefold() == name.casefold()]
    if len(chosen) != 1:
        names = ", ".join(repr(route.name) for route in routes[:_MOST_LISTED_ROUTES])
        raise InputError(f"{path}: holds the routes {names}. Set channel.route to the name of exactly one")
    if len(chosen[0].waypoints) < 2:
        raise InputError(f"{path}: has fewer than two waypoints. A channel needs at least two")
    return chosen[0]


def _read_depth_rows(path: Path, route: RouteFile) -> dict[str, Row]:
    """Read a table of depths, and return its rows by their names without case."""
    waypoint_names = [point.name.casefold() for point in route.waypoints]
    leg_names = waypoint_names[:-1]  # the last waypoint starts no leg, so it may repeat the first
    rows: dict[str, Row] = {}
    for row in read_table(path, ("name", "depth_m")):
        name = printable(row.cells.get("name", ""))
        key = name.casefold()
        if leg_names.count(key) > 1 or key in rows:
            raise row.error(f"{name!r} stands twice, here or in the route. Give each waypoint its own name")
        rows[key] = row
    if rows.keys().isdisjoint(waypoint_names):
        raise InputError(f"{path}: names no waypoint of the route, which begins {route.waypoints[0].name!r}. Check it")
    return rows


def _joined(point: Waypoint, depth_row: Row | None) -> Waypoint:
    """Return a waypoint with the filled cells of its row in the table of depths, if it has one."""
    if depth_row is None:
        return point
    filled_cells = {column: cell for column, cell in depth_row.cells.items() if cell}
    row = replace(depth_row, cells=point.row.cells | filled_cells)
    return replace(point, depth_m=_depth_m(row), row=row)


def with_depths(route: RouteFile, path: Path) -> RouteFile:
    """Return a route joined to a table with `name` and `depth_m`, whose filled cells replace the waypoints' own."""
    depth_rows = _read_depth_rows(path, route)
    waypoints = tuple(_joined(point, depth_rows.get(point.name.casefold())) for point in route.waypoints)
    return replace(route, waypoints=waypoints)
