"""From a route, its depths and the configuration to a channel."""

import math

import numpy as np
from pydantic import ValidationError

from keelwatch.drivers.files.routes.route_files import GROUP_COLUMNS, Waypoint, read_route, with_depths
from keelwatch.models.numerics.units import KNOT_M_S
from keelwatch.models.route.channel import Channel, Reach
from keelwatch.onboard.config import environment_tables
from keelwatch.onboard.config.loader import explain

LONGEST_SOUNDED_LEG_M = 500_000


def _leg_settings(
    point: Waypoint, usual: environment_tables.ChannelTable, beam_m: float
) -> environment_tables.LegSettings:
    keys, row = environment_tables.LegSettings.model_fields, point.row
    own = {key: row.cells[key].lower() if key == "bottom" else row.number(key) for key in keys if row.cells.get(key)}
    try:
        leg = environment_tables.LegSettings.model_validate(usual.model_dump(include=set(keys)) | own)
    except ValidationError as errors:
        raise point.error(explain(errors)) from None
    if leg.width_m and leg.width_m < beam_m:
        raise point.error(f"width_m is {leg.width_m:g}, less than her beam. Check it")
    return leg


def _reach(leg: environment_tables.LegSettings) -> Reach:
    return Reach(
        width_m=leg.width_m or math.inf,
        bank_slope=leg.bank_slope,
        trench_m=math.inf if leg.trench_m is None else leg.trench_m,
        allowance_m=leg.allowance_m,
        is_soft=leg.bottom == "soft",
        density_kg_m3=leg.water_density_kg_m3,
        wave_factor=leg.wave_factor,
        tide_delay_s=60 * leg.tide_delay_min,
        tide_factor=leg.tide_factor,
        tide_offset_m=leg.tide_offset_m,
        current_factor=leg.current_factor,
        speed_limit_m_s=(leg.speed_limit_kn or math.inf) * KNOT_M_S,
        least_speed_m_s=leg.least_speed_kn * KNOT_M_S,
    )


def read_channel(
    given: environment_tables.RouteTable, table: environment_tables.ChannelTable, beam_m: float, warnings: list[str]
) -> Channel:
    """A leg without a depth has NaN."""
    route = read_route(given.file, given.route)
    points = (with_depths(route, given.depths) if given.depths else route).waypoints
    legs = [_leg_settings(point, table, beam_m) for point in points[:-1]]
    latitudes_rad, longitudes_rad = np.radians([(point.latitude_deg, point.longitude_deg) for point in points]).T
    channel = Channel(
        tuple(point.name for point in points),
        latitudes_rad,
        longitudes_rad,
        np.array([point.depth_m for point in points[:-1]], dtype=float),
        table.half_width_m,
        tuple(map(_reach, legs)),
        tuple(leg.turn_radius_m for leg in legs),
        tuple(sorted({column for point in points for column in point.row.cells})),
    )
    for leg, point in zip(channel.legs, points[1:], strict=True):
        if leg.length_m < 1:
            raise point.error("is at the same place as the waypoint before it. Remove one")
        if leg.length_m > LONGEST_SOUNDED_LEG_M and not math.isnan(leg.depth_m):
            raise point.error(f"is {leg.length_m / 1000:.0f} km from the waypoint before it. Check lat and lon")
    known = {"", "name", "lat", "lon", "depth_m", *GROUP_COLUMNS, *environment_tables.LegSettings.model_fields}
    if unused := sorted(set(channel.columns) - known):
        warnings.append(f"{given.file.name}: these columns are not used: {', '.join(unused)}")
    if names := [leg.name for leg in channel.legs if math.isnan(leg.depth_m)]:
        warnings.append(
            f"{given.file.name}: no depth for {', '.join(names[:8])}{', ...' * (len(names) > 8)}, so the risk there "
            "is unknown. Give depth_m, or set channel.depths"
        )
    return channel
