"""From a configuration to the ship's figures, short of her response. It is quick, and lists what it assumes."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.stability_files import read_gz, read_roll_record
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.route.track import Handling
from keelwatch.models.ship.damping import BilgeKeels, Ikeda
from keelwatch.models.ship.decay import Decay, fit_decay
from keelwatch.models.ship.hull import Hull, Particulars
from keelwatch.models.ship.hydrostatics import upright
from keelwatch.models.ship.motions import Body
from keelwatch.models.ship.panels import panel_hull
from keelwatch.models.ship.response import Raos
from keelwatch.models.ship.ship import GzCurve, KeelPoint, Ship, Well, usual_keel_points
from keelwatch.onboard.config.loader import reading_key
from keelwatch.onboard.config.tables import Config, LoadingTable, VesselTable
from keelwatch.onboard.setup.findings import Findings
from keelwatch.onboard.setup.given_raos import read_given_raos
from keelwatch.onboard.setup.gz_choice import choose_gz
from keelwatch.onboard.setup.handling import choose_handling
from keelwatch.onboard.setup.hull_choice import ChosenHull, choose_hull, refloated_hull
from keelwatch.onboard.setup.uncertainties import choose_uncertainty

# Defaults for facts that the user has not given. All are design choices, and each is listed when it is used.
_ROLL_GYRADIUS_BEAMS = 0.37
"""It gives KVLCC2 a roll period of 19.6 s, where 21.0 s was measured."""
_PITCH_GYRADIUS_LENGTHS = 0.25
_BILGE_KEEL_LENGTHS = 0.25
_SUPERSTRUCTURE_BEAMS = 0.2
"""The mean height of all that stands on her deck."""
_WINDAGE_CENTRE_FRACTION = 0.6
"""The height of the windage's centre over its mean height. It is over a half, since the superstructure is uneven."""
_DOWNFLOODING_DEG = 50
"""The greatest angle that IMO's weather criterion counts."""

_LEAST_APPENDAGE_M = 0.02
"""A hull that reaches further than this below its keel line gets a keel point there."""


@dataclass(frozen=True)
class Design:
    """All that is known of a ship before her response is solved."""

    ship: Ship
    """It has no responses yet."""
    body: Body
    roll_period_s: float | None
    """A timed or recorded period, which the body's gyradius has yet to be fitted to."""
    raos: Raos | None
    """The user's own, if there are any."""
    errors: Uncertainty
    handling: Handling
    findings: Findings


def _implied_kg_m(path: Path, loading: LoadingTable, km_m: float, draught_m: float) -> float:
    """Return the solid KG that her GM implies. Raise InputError if no ship could have it."""
    kg_m = km_m - loading.gm_m - (loading.free_surface_m or 0)
    if kg_m < -0.5 * draught_m:
        raise InputError(f"{path}: loading.gm_m = {loading.gm_m:g} puts G far below the keel of this hull. Check it")
    return kg_m


def _windage(vessel: VesselTable, freeboard_m: float, findings: Findings) -> tuple[float, float]:
    """Return her lateral area in m², and the height of its centre above the waterline in m."""
    usual_area_m2 = (freeboard_m + _SUPERSTRUCTURE_BEAMS * vessel.beam_m) * vessel.length_m
    area_m2 = findings.given_or(
        "vessel.windage_area_m2",
        vessel.windage_area_m2,
        usual_area_m2,
        "her side, with a fifth of the beam above the deck",
    )
    usual_height_m = _WINDAGE_CENTRE_FRACTION * area_m2 / vessel.length_m
    height_m = findings.given_or(
        "vessel.windage_height_m", vessel.windage_height_m, usual_height_m, "of its centre above the waterline"
    )
    return area_m2, height_m


def _damaged_gz(path: Path, config: Config) -> GzCurve | None:
    if config.stability.damaged_gz is None:
        return None
    with reading_key(path, "stability.damaged_gz"):
        return read_gz(config.stability.damaged_gz, is_damaged=True)


def _keel_points(vessel: VesselTable, ship: Particulars, hull: Hull, findings: Findings) -> tuple[KeelPoint, ...]:
    """Return the user's keel points, or else the usual ones and any part of the hull that reaches below the keel."""
    if vessel.keel_point:
        return tuple(
            KeelPoint(point.name, point.forward_m, point.port_m, point.below_keel_m) for point in vessel.keel_point
        )
    points = usual_keel_points(ship)
    _bow, _stern, port_bilge_forward, *_ = points
    findings.assumptions.append(
        f"vessel.keel_point: bow, stern, and the bilges {port_bilge_forward.forward_m:.1f} m fore and aft of midships "
        f"and {port_bilge_forward.port_m:.1f} m out"
    )
    below_keel_m = -hull.z_m[:, 0] - ship.draught_at(hull.x_m)
    deepest = np.argmax(below_keel_m)
    if below_keel_m[deepest] <= _LEAST_APPENDAGE_M:
        return points
    lowest = KeelPoint("lowest point", float(hull.x_m[deepest]), 0.0, float(below_keel_m[deepest]))
    findings.warnings.append(
        f"vessel.hull: it reaches {lowest.below_keel_m:.2f} m below the keel; that is a keel point"
    )
    return (*points, lowest)


def _well(vessel: VesselTable, findings: Findings) -> Well | None:
    if vessel.well is None:
        return None
    findings.assumptions.append("vessel.well: it lies midships and spans the beam, with its ports at deck level")
    return Well(vessel.well.length_m, vessel.well.bulwark_height_m, vessel.well.freeing_port_area_m2)


def _ship(
    path: Path, config: Config, particulars: Particulars, chosen: ChosenHull, gz: GzCurve, findings: Findings
) -> Ship:
    """Return the ship without her responses."""
    vessel = config.vessel
    loading = config.loading
    floating = upright(chosen.hull)
    km_m = particulars.draught_m + floating.metacentre_z_m
    implied_kg_m = _implied_kg_m(path, loading, km_m, particulars.draught_m)
    freeboard_m = chosen.form.moulded_depth_m - particulars.draught_m
    windage_area_m2, windage_height_m = _windage(vessel, freeboard_m, findings)
    kg_m = findings.given_or("loading.kg_m", loading.kg_m, implied_kg_m, "the hull's KM less GM")
    downflooding_deg = findings.given_or(
        "vessel.downflooding_deg", vessel.downflooding_deg, _DOWNFLOODING_DEG, "rolling past it counts as capsize"
    )
    return Ship(
        particulars=particulars,
        gm_m=loading.gm_m,
        kg_m=kg_m,
        freeboard_m=freeboard_m,
        waterplane_m2=floating.waterplane_m2,
        gz=gz,
        downflooding_rad=math.radians(downflooding_deg),
        windage_area_m2=windage_area_m2,
        windage_height_m=windage_height_m,
        keel_points=_keel_points(vessel, particulars, chosen.hull, findings),
        well=_well(vessel, findings),
        responses=(),
        damaged_gz=_damaged_gz(path, config),
        afloat_in_kg_m3=loading.water_density_kg_m3,
    )


def _list_sensor_assumptions(vessel: VesselTable, findings: Findings) -> None:
    if vessel.antenna is None:
        findings.assumptions.append("vessel.antenna: the GNSS antenna is midships")
    if vessel.transducer_above_keel_m is None:
        findings.assumptions.append(
            "vessel.transducer_above_keel_m: the sounder's own offset, or else from the waterline"
        )
    if vessel.transducer is None:
        findings.assumptions.append("vessel.transducer: the echo transducer is midships")


def _recorded_decay(path: Path, loading: LoadingTable) -> Decay | None:
    """Return the fit to her record of free roll at full scale, if she has one. Raise InputError."""
    if loading.roll_decay is None:
        return None
    with reading_key(path, "loading.roll_decay"):
        times_s, roll_rad = read_roll_record(loading.roll_decay)
        full_scale_times_s = times_s * math.sqrt(loading.roll_decay_scale)  # Froude's law
        try:
            return fit_decay(full_scale_times_s, roll_rad)
        except ValueError as error:
            raise InputError(f"{loading.roll_decay}: {error}") from None


def _bilge_keels(vessel: VesselTable, findings: Findings) -> BilgeKeels | None:
    length_m = findings.given_or(
        "vessel.bilge_keel_length_m",
        vessel.bilge_keel_length_m,
        _BILGE_KEEL_LENGTHS * vessel.length_m,
        "small keels, as most ships have at least; give 0 for a bare hull",
    )
    usual_width_m = min(0.2 + 0.004 * vessel.beam_m, 0.04 * vessel.beam_m)  # a design choice, and small likewise
    width_m = findings.given_or("vessel.bilge_keel_width_m", vessel.bilge_keel_width_m, usual_width_m, "likewise")
    if length_m * width_m > 0:
        return BilgeKeels(length_m, width_m)
    return None


def _body(path: Path, config: Config, ship: Ship, chosen: ChosenHull, findings: Findings) -> Body:
    """Return her panels, inertia and damping."""
    vessel = config.vessel
    decay = _recorded_decay(path, config.loading)
    damping = Ikeda(ship.particulars, chosen.form.midship_coefficient, ship.kg_m, _bilge_keels(vessel, findings))
    if decay is None:
        findings.assumptions.append("loading.roll_decay: roll damping is estimated by Ikeda's method")
        for reason in damping.out_of_range():
            findings.stability_notes.append(f"Roll damping is estimated beyond its range: {reason}")

    roll_gyradius_m = _ROLL_GYRADIUS_BEAMS * vessel.beam_m
    if config.loading.roll_period_s is None and decay is None:  # otherwise it is only the start of a fit
        roll_gyradius_m = findings.given_or(
            "vessel.roll_gyradius_m",
            vessel.roll_gyradius_m,
            roll_gyradius_m,
            "0.37 of the beam; a timed loading.roll_period_s replaces it",
        )
    pitch_gyradius_m = findings.given_or(
        "vessel.pitch_gyradius_m",
        vessel.pitch_gyradius_m,
        _PITCH_GYRADIUS_LENGTHS * vessel.length_m,
        "a quarter of the length",
    )
    return Body(chosen.hull, panel_hull(chosen.hull), ship.gm_m, roll_gyradius_m, pitch_gyradius_m, damping, decay)


def check_loading(path: Path, config: Config, prepared: Hull, was: Particulars) -> None:
    """Raise InputError if a loading cannot be prepared, as far as her hull for other draughts can tell at once."""
    loading = config.loading
    ship = replace(was, draught_fore_m=loading.draught_fore_m, draught_aft_m=loading.draught_aft_m)
    hull = prepared if ship == was else refloated_hull(path, config, ship, prepared, was)
    _implied_kg_m(path, loading, ship.draught_m + upright(hull).metacentre_z_m, ship.draught_m)


def design_ship(path: Path, config: Config) -> Design:
    """Work out the ship that the configuration at `path` describes, reading the files it names. Raise InputError."""
    vessel = config.vessel
    loading = config.loading
    findings = Findings()
    particulars = Particulars(
        vessel.length_m, vessel.beam_m, vessel.block_coefficient, loading.draught_fore_m, loading.draught_aft_m
    )
    chosen = choose_hull(path, config, particulars, findings)
    gz, gz_error_m = choose_gz(path, config, particulars, chosen, findings)
    ship = _ship(path, config, particulars, chosen, gz, findings)
    _list_sensor_assumptions(vessel, findings)

    raos = None
    if vessel.response:
        with reading_key(path, "vessel.response"):
            raos = read_given_raos(vessel.response, vessel, particulars, findings)
    body = _body(path, config, ship, chosen, findings)
    roll_period_s = loading.roll_period_s
    if roll_period_s is None and body.decay is not None:
        roll_period_s = body.decay.period_s

    handling = choose_handling(path, config, raos, findings)
    errors = choose_uncertainty(config, chosen.from_mesh, gz_error_m, findings)
    return Design(ship, body, roll_period_s, raos, errors, handling, findings)
