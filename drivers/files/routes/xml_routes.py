"""Routes in XML, as RTZ or GPX, turned into the rows that a table of waypoints would have."""

import io
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.text_files import Row, as_number, decode_text, printable
from keelwatch.models.numerics.units import NAUTICAL_MILE_M

LARGEST_XML_BYTES = 20_000_000
DEEPEST_XML = 64

# A design choice: a radius outside this range is no real turn, and the channel's own default is used in its place.
_TIGHTEST_TURN_NM = 0.01
_WIDEST_TURN_NM = 25

_DECLARED_CODE_PAGE = re.compile(rb"\s*<\?xml[^>]{0,80}encoding=.(?!utf)([\w-]+)", re.IGNORECASE)


class RouteRows(NamedTuple):
    """One route of a file, before it is checked. Each row has `lat` and `lon`, and may have `name` and others."""

    format: str
    name: str
    rows: list[Row]


def _parse_xml(path: Path, data: bytes) -> Element:
    """Return the root of an XML file, with the namespaces taken off the tags, since real files use several."""
    if len(data) > LARGEST_XML_BYTES:
        raise InputError(f"{path}: is larger than {LARGEST_XML_BYTES // 10**6} MB. Export the route alone")
    code_page = _DECLARED_CODE_PAGE.match(data)
    depth = 0
    try:
        text = data.decode(code_page[1].decode()) if code_page else decode_text(data)
        for event, element in iterparse(io.StringIO(text.strip()), ("start", "end"), forbid_dtd=False):
            depth += 1 if event == "start" else -1
            if depth > DEEPEST_XML:
                raise InputError(f"{path}: is nested more than {DEEPEST_XML} deep, which no route is. Export it again")
            element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise InputError(f"{path}: declares XML entities, which are not read. Export it again") from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: is not whole XML ({error}). Export it again") from None
    root: Element = element  # the last element to end
    return root


def _attribute(parent: Element, child_path: str, name: str) -> str:
    """Return an attribute of a child, or an empty text if either is missing."""
    child = parent.find(child_path)
    return "" if child is None else child.get(name, "")


def _rtz_cells(waypoint: Element, default_radius: str) -> dict[str, str]:
    """Return the name, position and turn radius of a waypoint, as far as it has them."""
    cells = {"name": waypoint.get("name") or waypoint.get("id", "")}
    position = waypoint.find("position")
    if position is not None:
        cells |= {key: position.attrib[key] for key in ("lat", "lon") if key in position.attrib}
    radius_nm = as_number(waypoint.get("radius", default_radius))
    if radius_nm is not None and _TIGHTEST_TURN_NM <= radius_nm <= _WIDEST_TURN_NM:
        cells["turn_radius_m"] = repr(radius_nm * NAUTICAL_MILE_M)
    return cells


def _read_rtz(path: Path, root: Element) -> list[RouteRows]:
    """Read an RTZ route. Its safety depths are a ship's settings and not the chart's, so they are not depths here."""
    default_radius = _attribute(root, "waypoints/defaultWaypoint", "radius")
    rows = [Row(path, 0, _rtz_cells(waypoint, default_radius)) for waypoint in root.iterfind("waypoints/waypoint")]
    format_name = printable(f"RTZ {root.get('version', '')}")
    return [RouteRows(format_name, _attribute(root, "routeInfo", "routeName"), rows)]


def _gpx_cells(point: Element) -> dict[str, str]:
    return {"name": point.findtext("name", ""), "lat": point.get("lat", ""), "lon": point.get("lon", "")}


def _read_gpx(path: Path, root: Element) -> list[RouteRows]:
    """Read the routes of a GPX file. One without a name is known by its number."""
    routes = []
    for number, route in enumerate(root.iterfind("rte"), start=1):
        rows = [Row(path, 0, _gpx_cells(point)) for point in route.iterfind("rtept")]
        routes.append(RouteRows("GPX", route.findtext("name") or str(number), rows))
    if not routes:
        raise InputError(f"{path}: has only marks or tracks. Export a route")
    return routes


_READERS: dict[str, Callable[[Path, Element], list[RouteRows]]] = {"route": _read_rtz, "gpx": _read_gpx}
"""By the tag of the root."""


def is_xml_route(text: str) -> bool:
    """Return whether the start of a file has the root of a format that is read."""
    root_tags = "|".join(_READERS)
    return re.search(rf"<(\w+:)?({root_tags})\b", text[:5000]) is not None


def read_xml_routes(path: Path, data: bytes) -> list[RouteRows]:
    """Return the routes in the bytes of an XML file."""
    root = _parse_xml(path, data)
    if root.tag not in _READERS:
        raise InputError(f"{path}: is XML, but neither RTZ nor GPX. Export the route as one of them")
    return _READERS[root.tag](path, root)
