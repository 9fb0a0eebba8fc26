"""The result of climate, as lines and as JSON."""

import calendar
from dataclasses import asdict

from keelwatch.drivers.json_text import Message
from keelwatch.onboard.cli.render.terminal import note_lines
from keelwatch.onboard.cli.results.climate import ClimateStudy, MonthClimate
from keelwatch.onboard.messages.figures import probability


def _stated_risks(month: MonthClimate) -> list[float | None]:
    return [probability(risk) for risk in month.risks]


def _month_message(month: MonthClimate) -> Message:
    return {
        "month": month.month,
        "maxima": month.maxima,
        "count": month.count,
        "law": month.best_fit.law if month.best_fit else None,
        "fits": [asdict(fit) for fit in month.fits],
        "risks": _stated_risks(month) if month.best_fit else None,
    }


def climate_message(study: ClimateStudy) -> Message:
    """Return what `climate --json` prints."""
    months = [_month_message(month) for month in study.months]
    return {"lengths_m": study.lengths_m, "months": months, "notes": study.notes}


def _risk_cell(risk: float | None) -> str:
    return f"{'unknown':>10}" if risk is None else f"{100 * risk:8.4f} %"


def _month_line(month: MonthClimate) -> str:
    sample = f"{calendar.month_abbr[month.month]:5}  {month.count:3} {month.maxima:6}"
    if month.best_fit is None:
        return f"{sample}  too few to fit"
    risk_cells = "".join(_risk_cell(risk) for risk in _stated_risks(month))
    return f"{sample}  {month.best_fit.law:10} {month.best_fit.r_squared:5.3f}{risk_cells}"


def climate_lines(study: ClimateStudy) -> list[str]:
    """Return what `climate` prints: a row for each month and a column for each length."""
    length_cells = "".join(f"{length_m:8g} m" for length_m in study.lengths_m)
    rows = [_month_line(month) for month in study.months]
    return [f"Month  Maxima      Law           R²{length_cells}", *rows, *note_lines(study.notes)]
