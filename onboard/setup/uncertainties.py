"""The standard deviation of each input: the user's, or else a default that suits the data that she has."""

import math

from keelwatch.models.numerics.uncertainty import Uncertainty
from keelwatch.onboard.config.tables import Config
from keelwatch.onboard.setup.findings import Findings

_ESTIMATED_RESPONSE_RELATIVE_STD = 0.2
"""For a hull made from particulars. A design choice; docs/validation.md compares it with the error on S175."""

_KNOWN_RESPONSE_RELATIVE_STD = 0.15
"""For a mesh or imported RAOs. A design choice: her shape is known, but no motion has been checked at sea."""

# The error of GM has a fixed part and a part that grows with GM. Both are design choices, with no data behind them.
_GM_STD_M = 0.02
_GM_RELATIVE_STD = 0.05

_ESTIMATED_DAMPING_RELATIVE_STD = 0.4
"""For Ikeda's method. A design choice; on KVLCC2 the method gives 1.2 to 1.3 times the measured damping."""

_MEASURED_DAMPING_RELATIVE_STD = 0.2
"""For a decay record. A design choice: the record is of one loading, stopped and in calm water."""


def choose_uncertainty(config: Config, has_mesh: bool, gz_error_m: float, findings: Findings) -> Uncertainty:
    """Return the errors of her inputs, multiplied by `uncertainty.scale`. `gz_error_m` is the default for GZ."""
    table = config.uncertainty

    def given_or(key: str, given: float | None, default: float) -> float:
        return findings.given_or(f"uncertainty.{key}", given, default, "a standard deviation")

    def in_table(key: str, value: float) -> float:
        """Return a value that the table always has, and list it as an assumption unless the user wrote it."""
        given = value if key in table.model_fields_set else None
        return given_or(key, given, default=value)

    measured_sea_ageing_s = 3600 * table.measured_sea_ageing_h
    forecast_ageing_s = 3600 * table.forecast_ageing_h
    if table.scale == 0:
        return Uncertainty(measured_sea_ageing_s=measured_sea_ageing_s, forecast_ageing_s=forecast_ageing_s)

    is_response_known = has_mesh or config.vessel.response is not None
    response_std = _KNOWN_RESPONSE_RELATIVE_STD if is_response_known else _ESTIMATED_RESPONSE_RELATIVE_STD
    gm_std_m = math.hypot(_GM_STD_M, _GM_RELATIVE_STD * config.loading.gm_m)
    damping_std = _MEASURED_DAMPING_RELATIVE_STD if config.loading.roll_decay else _ESTIMATED_DAMPING_RELATIVE_STD
    return Uncertainty(
        tide_m=table.scale * in_table("tide_m", table.tide_m),
        survey_m=table.scale * in_table("survey_m", table.survey_m),
        draught_m=table.scale * in_table("draught_m", table.draught_m),
        squat_relative_std=table.scale * in_table("squat_share", table.squat_share),
        hs_relative_std=table.scale * in_table("hs_share", table.hs_share),
        period_relative_std=table.scale * in_table("period_share", table.period_share),
        direction_rad=table.scale * math.radians(in_table("direction_deg", table.direction_deg)),
        response_relative_std=table.scale * given_or("response_share", table.response_share, response_std),
        gm_m=table.scale * given_or("gm_m", table.gm_m, gm_std_m),
        gz_m=table.scale * given_or("gz_m", table.gz_m, gz_error_m),
        damping_relative_std=table.scale * given_or("damping_share", table.damping_share, damping_std),
        measured_sea_ageing_s=measured_sea_ageing_s,
        forecast_ageing_s=forecast_ageing_s,
    )
