"""From a configuration to the ship's figures, short of her response. It is quick, and lists what it assumes."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from keelwatch.drivers.errors import InputError
from keelwatch.drivers.files.ship.rao_files import DEEP_RATIO, read_raos
from keelwatch.drivers.files.ship.stability_files import read_gz, read_roll_record
from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.models.numerics.units import GRAVITY_M_S2, KNOT_M_S
from keelwatch.models.route.track import Handling
from keelwatch.models.ship.damping import BilgeKeels, Ikeda
from keelwatch.models.ship.decay import Decay, fit_decay
from keelwatch.models.ship.hull import Particulars
from keelwatch.models.ship.hydrostatics import upright
from keelwatch.models.ship.motions import Body
from keelwatch.models.ship.panels import panel_hull
from keelwatch.models.ship.response import Raos
from keelwatch.models.ship.ship import KeelPoint, Ship, Well, usual_keel_points
from keelwatch.models.waves.dispersion import wave_number
from keelwatch.onboard.config.loader import reading_key
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.setup.findings import Findings
from keelwatch.onboard.setup.hull_choice import ChosenHull, choose_gz, choose_hull


@dataclass(frozen=True)
class Design:
    ship: Ship
    """Without responses."""
    body: Body
    roll_period_s: float | None
    raos: Raos | None
    errors: Uncertainty
    handling: Handling
    findings: Findings


def _given_raos(file: Path, config: Config, ship: Particulars, findings: Findings) -> Raos:
    vessel, read = config.vessel, read_raos(file)
    raos = replace(
        read.raos, depths_m=np.where(read.raos.depths_m < DEEP_RATIO, read.raos.depths_m * ship.draught_m, np.inf)
    )
    if read.format == "wamit":
        if vessel.response_length_m is None:
            raise InputError(
                f"{file}: WAMIT's angles are scaled by ULEN. Set vessel.response_length_m to the GDF's ULEN"
            )
        raos = replace(raos, roll=raos.roll / vessel.response_length_m, pitch=raos.pitch / vessel.response_length_m)
        findings.assumptions.append("vessel.response: WAMIT's origin is midships, with x forward")
    if read.format != "csv":
        if vessel.response_depth_m is None:
            findings.assumptions.append("vessel.response_depth_m: the RAOs are for deep water")
        raos = replace(raos, depths_m=np.array([vessel.response_depth_m or math.inf]))
    if read.particulars_m and not np.allclose(
        read.particulars_m, (ship.length_m, ship.beam_m, ship.draught_m), rtol=0.03
    ):
        size = " × ".join(f"{value:g}" for value in read.particulars_m)
        findings.warnings.append(f"vessel.response: the RAOs are for a ship of {size} m, which this is not")

    # In a wave much longer than herself she follows the surface. That shows a wrong unit or scale.
    lowest = int(np.argmax(raos.omega_rad_s > 0))
    slope = float(wave_number(raos.omega_rad_s[lowest], float(raos.depths_m[-1])))
    if slope * ship.length_m < 1.5:
        heave, pitch = abs(raos.heave[-1, 0, -1, lowest]), abs(raos.pitch[-1, 0, -1, lowest]) / slope
        if not (0.7 < heave < 1.3 and 0.6 < pitch < 1.5):
            findings.warnings.append(
                f"vessel.response: in the longest head sea, heave is {heave:.2g} of the wave and "
                f"pitch {pitch:.2g} of its slope. A real ship has 1 for both: check the units"
            )
    return raos


def _decay(file: Path, scale: float) -> Decay:
    times_s, roll_rad = read_roll_record(file)
    try:
        return fit_decay(times_s * math.sqrt(scale), roll_rad)
    except ValueError as error:
        raise InputError(f"{file}: {error}") from None


def _keel_points(config: Config, ship: Particulars, chosen: ChosenHull, findings: Findings) -> tuple[KeelPoint, ...]:
    if config.vessel.keel_point:
        return tuple(KeelPoint(p.name, p.forward_m, p.port_m, p.below_keel_m) for p in config.vessel.keel_point)
    points = usual_keel_points(ship)
    findings.assumptions.append(
        f"vessel.keel_point: bow, stern, and the bilges {points[2].forward_m:.1f} m fore and aft of midships "
        f"and {points[2].port_m:.1f} m out"
    )
    below_m = -chosen.hull.z_m[:, 0] - ship.draught_at(chosen.hull.x_m)
    if below_m.max() > 0.02:
        lowest = KeelPoint("lowest point", float(chosen.hull.x_m[np.argmax(below_m)]), 0.0, float(below_m.max()))
        findings.warnings.append(
            f"vessel.hull: it reaches {lowest.below_keel_m:.2f} m below the keel; that is a keel point"
        )
        return *points, lowest
    return points


def _body(path: Path, config: Config, ship: Ship, chosen: ChosenHull, findings: Findings) -> Body:
    vessel, loading, given_or = config.vessel, config.loading, findings.given_or
    decay = None
    if loading.roll_decay:
        with reading_key(path, "loading.roll_decay"):
            decay = _decay(loading.roll_decay, loading.roll_decay_scale)
    basis = "small keels, as most ships have at least; give 0 for a bare hull"
    keel_length_m = given_or("vessel.bilge_keel_length_m", vessel.bilge_keel_length_m, 0.25 * vessel.length_m, basis)
    usual_width_m = min(0.2 + 0.004 * vessel.beam_m, 0.04 * vessel.beam_m)
    keel_width_m = given_or("vessel.bilge_keel_width_m", vessel.bilge_keel_width_m, usual_width_m, "likewise")
    keels = BilgeKeels(keel_length_m, keel_width_m) if keel_length_m * keel_width_m > 0 else None
    damping = Ikeda(ship.particulars, chosen.form.midship_coefficient, ship.kg_m, keels)
    if decay is None:
        findings.assumptions.append("loading.roll_decay: roll damping is estimated by Ikeda's method")
        findings.stability_notes += [
            f"Roll damping is estimated beyond its range: {why}" for why in damping.out_of_range()
        ]
    roll_m = 0.37 * vessel.beam_m
    if loading.roll_period_s is None and decay is None:
        basis = "0.37 of the beam; a timed loading.roll_period_s replaces it"
        roll_m = given_or("vessel.roll_gyradius_m", vessel.roll_gyradius_m, roll_m, basis)
    pitch_m = given_or(
        "vessel.pitch_gyradius_m", vessel.pitch_gyradius_m, vessel.length_m / 4, "a quarter of the length"
    )
    return Body(chosen.hull, panel_hull(chosen.hull), loading.gm_m, roll_m, pitch_m, damping, decay)


def _errors(config: Config, chosen: ChosenHull, gz_error_m: float, findings: Findings) -> Uncertainty:
    given, vessel = config.uncertainty, config.vessel
    shared = {"tide_m", "survey_m", "draught_m", "squat_share", "hs_share", "period_share", "direction_deg"}
    defaults = given.model_dump(include=shared) | {
        "response_share": 0.15 if chosen.from_mesh or vessel.response else 0.2,
        "gm_m": math.hypot(0.02, 0.05 * config.loading.gm_m),
        "gz_m": gz_error_m,
        "damping_share": 0.2 if config.loading.roll_decay else 0.4,
    }
    stated = given.model_dump(exclude_unset=True)
    values = {
        key: findings.given_or(f"uncertainty.{key}", stated.get(key), default, "a standard deviation")
        for key, default in defaults.items()
        if given.scale > 0
    }
    values["direction_rad"] = math.radians(values.pop("direction_deg", 0))
    return Uncertainty(
        **{key.replace("_share", "_relative_std"): given.scale * value for key, value in values.items()},
        measured_sea_ageing_s=3600 * given.measured_sea_ageing_h,
        forecast_ageing_s=3600 * given.forecast_ageing_h,
    )


def _handling(path: Path, config: Config, raos: Raos | None, findings: Findings) -> Handling:
    vessel = config.vessel
    usual_kn = min(math.floor(0.35 * math.sqrt(GRAVITY_M_S2 * vessel.length_m) / KNOT_M_S), 18)
    if raos is not None and raos.speeds_m_s[-1] >= 5 * KNOT_M_S:
        usual_kn = min(usual_kn, math.floor(raos.speeds_m_s[-1] / KNOT_M_S + 0.01))
    most_kn = findings.given_or("vessel.max_speed_kn", vessel.max_speed_kn, usual_kn, "no higher speed is advised")
    steerage_kn = min(4 if vessel.length_m >= 50 else 2, most_kn / 2)
    least_kn = findings.given_or("vessel.least_speed_kn", vessel.least_speed_kn, steerage_kn, "the least with steerage")
    if least_kn >= most_kn:
        raise InputError(
            f"{path}: vessel.least_speed_kn must be less than vessel.max_speed_kn ({most_kn:g}). Check both"
        )
    rates_kn_min = {
        "speeding_up_kn_min": min(100 / vessel.length_m, 6),
        "slowing_kn_min": min(150 / vessel.length_m, 6),
    }
    if config.channel:
        basis = "a gentle rate for her length"
        rates_kn_min = {
            k: findings.given_or(f"vessel.{k}", getattr(vessel, k), v, basis) for k, v in rates_kn_min.items()
        }
    return Handling(least_kn * KNOT_M_S, most_kn * KNOT_M_S, *(rate * KNOT_M_S / 60 for rate in rates_kn_min.values()))


def design_ship(path: Path, config: Config) -> Design:
    vessel, loading, findings = config.vessel, config.loading, Findings()
    given_or = findings.given_or
    particulars = Particulars(
        vessel.length_m, vessel.beam_m, vessel.block_coefficient, loading.draught_fore_m, loading.draught_aft_m
    )
    chosen = choose_hull(path, config, particulars, findings)
    floating = upright(chosen.hull)
    gz, gz_error_m = choose_gz(path, config, particulars, chosen, findings)
    implied_kg_m = particulars.draught_m + floating.metacentre_z_m - loading.gm_m - (loading.free_surface_m or 0)
    if implied_kg_m < -0.5 * particulars.draught_m:
        raise InputError(f"{path}: loading.gm_m = {loading.gm_m:g} puts G far below the keel of this hull. Check it")
    freeboard_m = chosen.form.moulded_depth_m - particulars.draught_m
    profile_m = freeboard_m + 0.2 * vessel.beam_m
    basis = "her side, with a fifth of the beam above the deck"
    area_m2 = given_or("vessel.windage_area_m2", vessel.windage_area_m2, profile_m * vessel.length_m, basis)
    basis = "of its centre above the waterline"
    height_m = given_or("vessel.windage_height_m", vessel.windage_height_m, 0.6 * area_m2 / vessel.length_m, basis)
    basis = "rolling past it counts as capsize"
    with reading_key(path, "stability.damaged_gz"):
        damaged_gz = read_gz(file, is_damaged=True) if (file := config.stability.damaged_gz) else None
    ship = Ship(
        particulars=particulars,
        gm_m=loading.gm_m,
        kg_m=given_or("loading.kg_m", loading.kg_m, implied_kg_m, "the hull's KM less GM"),
        freeboard_m=freeboard_m,
        waterplane_m2=floating.waterplane_m2,
        gz=gz,
        downflooding_rad=math.radians(given_or("vessel.downflooding_deg", vessel.downflooding_deg, 50, basis)),
        windage_area_m2=area_m2,
        windage_height_m=height_m,
        keel_points=_keel_points(config, particulars, chosen, findings),
        well=Well(**vessel.well.model_dump()) if vessel.well else None,
        responses=(),
        damaged_gz=damaged_gz,
        afloat_in_kg_m3=loading.water_density_kg_m3,
    )
    if vessel.well:
        findings.assumptions.append("vessel.well: it lies midships and spans the beam, with its ports at deck level")
    if vessel.antenna is None:
        findings.assumptions.append("vessel.antenna: the GNSS antenna is midships")
    if vessel.transducer_above_keel_m is None:
        findings.assumptions.append(
            "vessel.transducer_above_keel_m: the sounder's own offset, or else from the waterline"
        )
    if vessel.transducer is None:
        findings.assumptions.append("vessel.transducer: the echo transducer is midships")
    raos = None
    if vessel.response:
        with reading_key(path, "vessel.response"):
            raos = _given_raos(vessel.response, config, particulars, findings)
    body = _body(path, config, ship, chosen, findings)
    handling = _handling(path, config, raos, findings)
    roll_period_s = loading.roll_period_s or (body.decay.period_s if body.decay else None)
    return Design(ship, body, roll_period_s, raos, _errors(config, chosen, gz_error_m, findings), handling, findings)
