"""Routes as RTZ, RTZP, GPX or CSV, and the depths that are joined to them by name."""

import io
import re
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.access import read_bytes
from keelwatch.drivers.files.text_files import Row, as_number, decode_text, find_header, printable, read_table
from keelwatch.models.numerics.units import NAUTICAL_MILE_M

LARGEST_XML_BYTES, DEEPEST_XML, MOST_WAYPOINTS = 20_000_000, 64, 2000
GROUP_COLUMNS = "route", "line"
_PART = r"(\d{1,3}(?:\.\d+)?)"
_ANGLE = re.compile(rf"(-?){_PART}(?:[ -]{_PART}(?: {_PART})?)?", re.ASCII)
_RUN_TOGETHER = re.compile(r"(\d{2,3})(\d\d(?:\.\d+)?)", re.ASCII)


@dataclass(frozen=True)
class Waypoint:
    name: str
    latitude_deg: float
    longitude_deg: float
    depth_m: float | None
    """Of the leg that starts here."""
    row: Row
    """With the leg's other figures."""

    def error(self, problem: str) -> InputError:
        return self.row.error(problem) if self.row.line else InputError(f"{self.row.path}, {self.name}: {problem}")


@dataclass(frozen=True)
class RouteFile:
    format: str
    name: str
    waypoints: tuple[Waypoint, ...]


def _angle_deg(text: str, sides: str) -> float | None:
    """Decimal degrees, or degrees and minutes and perhaps seconds, with a sign or a side."""
    if (plain := as_number(text)) is not None:
        return plain
    text = " ".join(re.sub("[°º˚'′’`´\"″”:]", " ", text.upper().replace("−", "-")).replace(",", ".").split())
    side = next((letter for letter in (text[-1:], text[:1]) if letter and letter in sides), "")
    text = text.removesuffix(side) if text.endswith(side) else text.removeprefix(side)
    together = _RUN_TOGETHER.fullmatch(text.strip()) if side else None
    if not (found := _ANGLE.fullmatch(" ".join(together.groups()) if together else text.strip())) or (
        side and found[1]
    ):
        return None
    parts = [float(part) for part in found.groups()[1:] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    return sum(part / 60**place for place, part in enumerate(parts)) * (-1 if found[1] or side == sides[1] else 1)


def _depth_m(row: Row) -> float | None:
    return row.number("depth_m", -20, 12000) if row.cells.get("depth_m") else None


def _waypoint(row: Row, number: int) -> Waypoint:
    point = Waypoint(printable(row.cells.get("name", ""))[:200] or f"Leg {number}", 0, 0, _depth_m(row), row)
    angles_deg = []
    for column, sides, lowest, highest in (("lat", "NS", -89, 89), ("lon", "EW", -180, 360)):
        cell = row.cells.get(column, "")[:40]
        if (degrees := _angle_deg(cell, sides)) is None or not lowest <= degrees <= highest:
            raise point.error(
                f"{column} is {printable(cell) or 'empty'}. Give degrees from {lowest} to {-lowest}, "
                f"or degrees and minutes such as 54 30.5 {sides[0]}"
            )
        angles_deg.append(degrees - 360 * (degrees > 180))
    return replace(point, latitude_deg=angles_deg[0], longitude_deg=angles_deg[1])


def _route(path: Path, kind: str, name: str, rows: list[Row]) -> RouteFile:
    if len(rows) > MOST_WAYPOINTS:
        raise InputError(f"{path}: has {len(rows)} waypoints. Give at most {MOST_WAYPOINTS}")
    return RouteFile(kind, printable(name), tuple(_waypoint(row, number) for number, row in enumerate(rows, start=1)))


def _tree(path: Path, data: bytes) -> Element:
    """With the namespaces taken off, since real files use several."""
    if len(data) > LARGEST_XML_BYTES:
        raise InputError(f"{path}: is larger than {LARGEST_XML_BYTES // 10**6} MB. Export the route alone")
    declared = re.match(rb"\s*<\?xml[^>]{0,80}encoding=.(?!utf)([\w-]+)", data, re.IGNORECASE)
    depth = 0
    try:
        text = data.decode(declared[1].decode()) if declared else decode_text(data)
        events = iterparse(io.StringIO(text.strip()), ("start", "end"), forbid_dtd=False)
        for event, element in events:
            depth += 1 if event == "start" else -1
            if depth > DEEPEST_XML:
                raise InputError(f"{path}: is nested more than {DEEPEST_XML} deep, which no route is. Export it again")
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{path}: declares XML entities, which are not read. Export it again") from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: is not whole XML ({error}). Export it again") from None
    root: Element = element
    return root


def _rtz(path: Path, root: Element) -> list[RouteFile]:
    """Its safety depths are a ship's settings and not the chart's, so they are not depths here."""
    usual, info, rows = root.find("waypoints/defaultWaypoint"), root.find("routeInfo"), []
    for point in root.iterfind("waypoints/waypoint"):
        position = point.find("position")
        cells = {"name": point.get("name") or point.get("id", "")} | ({} if position is None else position.attrib)
        radius_nm = as_number(point.get("radius", "" if usual is None else usual.get("radius", "")))
        if radius_nm and 0.01 <= radius_nm <= 25:
            cells["turn_radius_m"] = repr(radius_nm * NAUTICAL_MILE_M)
        rows.append(Row(path, 0, {key: cells[key] for key in ("name", "lat", "lon", "turn_radius_m") if key in cells}))
    name = "" if info is None else info.get("routeName", "")
    return [_route(path, printable(f"RTZ {root.get('version', '')}"), name, rows)]


def _gpx(path: Path, root: Element) -> list[RouteFile]:
    routes = []
    for number, route in enumerate(root.iterfind("rte"), start=1):
        points = [
            {"name": point.findtext("name", ""), "lat": point.get("lat", ""), "lon": point.get("lon", "")}
            for point in route.iterfind("rtept")
        ]
        routes.append(_route(path, "GPX", route.findtext("name") or str(number), [Row(path, 0, p) for p in points]))
    if not routes:
        raise InputError(f"{path}: has only marks or tracks. Export a route")
    return routes


def _csv(path: Path) -> list[RouteFile]:
    groups: dict[str, list[Row]] = {}
    for row in read_table(path, ("lat", "lon")):
        groups.setdefault(next((row.cells[key] for key in GROUP_COLUMNS if key in row.cells), ""), []).append(row)
        if "depth_m" not in row.cells and (other := [key for key in row.cells if key.startswith("depth")]):
            raise InputError(f"{path}: has {other[0]}, not metres by name. Give the columns name,lat,lon,depth_m")
    return [_route(path, "CSV", name, rows) for name, rows in groups.items()]


def is_route(text: str) -> bool:
    return bool(re.search(r"<(\w+:)?(route|gpx)\b", text[:5000]) or find_header(text, ("lat", "lon")))


def read_routes(path: Path) -> list[RouteFile]:
    data = read_bytes(path)
    if not decode_text(data[:1000]).lstrip().startswith("<"):
        return _csv(path)
    root = _tree(path, data)
    if root.tag not in ("route", "gpx"):
        raise InputError(f"{path}: is XML, but neither RTZ nor GPX. Export the route as one of them")
    return (_rtz if root.tag == "route" else _gpx)(path, root)


def read_route(path: Path, name: str | None = None) -> RouteFile:
    routes = read_routes(path)
    chosen = [route for route in routes if name is None or route.name.casefold() == name.casefold()]
    if len(chosen) != 1:
        names = ", ".join(repr(route.name) for route in routes[:20])
        raise InputError(f"{path}: holds the routes {names}. Set channel.route to the name of exactly one")
    if len(chosen[0].waypoints) < 2:
        raise InputError(f"{path}: has fewer than two waypoints. A channel needs at least two")
    return chosen[0]


def with_depths(route: RouteFile, path: Path) -> RouteFile:
    """The filled cells of a table with `name` and `depth_m` replace those of the waypoints so named."""
    names, rows = [point.name.casefold() for point in route.waypoints], dict[str, Row]()
    for row in read_table(path, ("name", "depth_m")):
        name = printable(row.cells.get("name", ""))
        if names[:-1].count(name.casefold()) > 1 or name.casefold() in rows:
            raise row.error(f"{name!r} stands twice, here or in the route. Give each waypoint its own name")
        rows[name.casefold()] = row
    if not set(rows) & set(names):
        raise InputError(f"{path}: names no waypoint of the route, which begins {route.waypoints[0].name!r}. Check it")

    def joined(point: Waypoint) -> Waypoint:
        if (given := rows.get(point.name.casefold())) is None:
            return point
        row = replace(given, cells=point.row.cells | {key: cell for key, cell in given.cells.items() if cell})
        return replace(point, depth_m=_depth_m(row), row=row)

    return replace(route, waypoints=tuple(map(joined, route.waypoints)))
