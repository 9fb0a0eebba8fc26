"""The squat formulas beside published examples and measurements."""

import csv
import math

import numpy as np

from keelwatch.models.grounding import squat
from keelwatch.models.grounding.squat_formulas import SquatHull, flow_at, huuska
from keelwatch.models.ship.hull import Particulars
from tests.support.common import KNOT, shared


def flow_of(ship, knots, depth_m, width_m=math.inf, bank_slope=0.0, trench_m=math.inf):
    return flow_at(
        SquatHull.of(ship), *map(float, (ship.draught_m, knots * KNOT, depth_m, width_m, bank_slope, trench_m))
    )


def finnish_errors_m():
    for row in csv.DictReader(shared("data/squat/vayla_huuska_examples.csv").read_text().splitlines()):
        value = {key: float(text or "inf") for key, text in row.items() if key != "case"}
        ship = Particulars(value["Lpp_m"], value["B_m"], value["Cb"], value["T_m"], value["T_m"])
        waterway = value["width_m"], 1 / value["bank_rise_over_run"], value["trench_m"]
        flow = flow_of(ship, value["V_kn"], value["swept_depth_m"] + value["water_level_m"], *waterway)
        blockage = flow_of(ship, 0, value["swept_depth_m"], *waterway).blockage  # theirs omits the tide
        yield max(huuska(flow._replace(blockage=blockage))) - value["squat_m"]


def kcs_ratios():
    """Each method's greatest squat over the measured sinkage plus the trim's share at the lower end."""
    for row in csv.DictReader(shared("data/squat/kcs_measured.csv").read_text().splitlines()):
        length_m, beam_m, draught_m, block = (float(row[key]) for key in ("L_m", "B_m", "T_m", "Cb"))
        scale = float(row["scale"])
        ship = Particulars(scale * length_m, scale * beam_m, block, scale * draught_m, scale * draught_m)
        flow = flow_of(ship, float(row["U_m_s"]) * math.sqrt(scale) / KNOT, float(row["h_over_T"]) * ship.draught_m)
        measured_m = scale * (
            float(row["sinkage_mm"]) / 1000 + length_m / 2 * math.radians(abs(float(row["trim_deg"])))
        )
        place = flow.draught_m, flow.speed_m_s, flow.depth_m, math.inf, 0, math.inf
        found = {name: squat.squat(ship, place, (name,)).mean_m for name in squat.METHODS}
        found["default"] = squat.squat(ship, place).mean_m
        yield measured_m, {name: float(np.max(ends) / measured_m) for name, ends in found.items()}
