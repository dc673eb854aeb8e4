"""Summaries of the fits and of return levels.

Each is built from the `data` that the fit's ``to_dict`` gives, so the text and the JSON agree. The
`subject` is handed on to the figures.
"""

import calendar
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from moorwise import Case, Finding, Grid, Summary
from moorwise_extremes.long_term import STANISIC
from moorwise_extremes.return_levels import levels_grid

Data = Mapping[str, Any]

NAMES = {"gumbel": "Gumbel", "gev": "GEV", "weibull": "Weibull"}

_PEAKS_METHOD = (
    "A peak is the largest value between two up-crossings of a record's mean. A three-parameter "
    "Weibull distribution is fitted to all peaks by their first three moments. With n peaks in a "
    "storm, the MPM is its 1 - 1/n quantile and A = MPM · n · f(MPM). The interval is from a "
    "jackknife over blocks of peaks, and leaves out any misfit of the Weibull's tail."
)
_LONG_TERM_METHOD = (
    "The MPM of a year's worst storm is Weibull, fitted by least squares of ln MPM on ln ln T. "
    "Where that misses a storm by over 1%, or a 1-year storm is given, a location is fitted too. "
    "A and the model error are fitted as lines in the MPM, and kept within the values given."
)
_LEVELS_METHOD = (
    "Return levels integrate the Gumbel scatter within a storm, and then the normal model error, "
    "over the storms. The equivalent percentile places the level with short-term variability in "
    "the distribution of that return period's storm, whose MPM is the 37th."
)
_ANNUAL_METHOD = (
    "Each distribution is fitted by maximum likelihood to the maxima of years that begin in {}, "
    "or by L-moments where the likelihood has no peak. "
    "A level of return period T is exceeded with probability 1/T in a year. A lower AIC is a "
    "better fit. A positive GEV shape is a heavy tail. The levels are those of the best fit."
)
_THRESHOLD_METHOD = (
    "Exceedances of the threshold at most {:g} hours apart are one storm (runs declustering). "
    "Storms come as a Poisson process. The excesses of their peaks are fitted by maximum "
    "likelihood as exponential, which makes the yearly maximum Gumbel, and as generalised Pareto, "
    "which makes it GEV. A level of return period T is exceeded with probability 1/T in a year."
)


def with_unit(label: str, unit: str | None) -> str:
    """Append the unit, if any, to a label."""
    return f"{label} ({unit})" if unit else label


def summarise_peaks(data: Data, subject: object, channel: str) -> Summary:
    """Summarise a fit of the peak distribution."""
    unit = data["unit"]
    mpm = f"MPM in {data['storm_hours']:g} hours = {_amount(data['mpm'], unit)}"
    if data["mpm_interval"]:
        mpm += f" (95% interval {_span(data['mpm_interval'])})"
    levels = [with_unit(label, unit) for label in ("Mean", "Std", "Max")]
    records = [list(record.values()) for record in data["records"]]
    weibull = [with_unit("Location", unit), with_unit("Scale", unit), "Shape"]
    return Summary(
        title=f"Peak distribution of {channel}",
        findings=[
            Finding(mpm),
            Finding(f"A = {data['gumbel_a']:.3g}, the MPM over the Gumbel scale"),
        ],
        tables=[
            Grid("Records", ["File", "Duration (s)", "Peaks", *levels], records),
            Grid(
                "Weibull distribution of the peaks",
                [*weibull, "Peaks in a storm"],
                [[*data["weibull"].values(), data["peaks_per_storm"]]],
                detail=True,
            ),
            *_columns_read(data),
        ],
        subjects=[subject],
        method=[_PEAKS_METHOD],
        sources=[STANISIC],
        files=_paths(record["file"] for record in data["records"]),
    )


def summarise_long_term(data: Data, subject: object, files: Sequence[str]) -> Summary:
    """Summarise a fit to design storms."""
    unit = data["unit"]
    findings = [
        f"MPM = {_amount(data['mpm_100'], unit)} at 100 years and "
        f"{_amount(data['mpm_10000'], unit)} at 10,000; Weibull shape {data['shape']:.4g}"
    ]
    if data["mpm_location"]:
        findings[0] += f" and location {_amount(data['mpm_location'], unit)}"
    columns = ["Return period (years)", "MPM", "Fitted MPM", "A"]
    storms = [list(storm.values()) for storm in data["storms"]]
    tables = [Grid(with_unit("Design storms", unit), columns, storms)]
    if data["return_levels"]:
        a_100, a_10000 = data["gumbel_a_100"], data["gumbel_a_10000"]
        findings += [f"A = {a_100:.3g} at 100 years and {a_10000:.3g} at 10,000"]
        tables += [levels_grid(with_unit("Return levels", unit), data["return_levels"])]
    return Summary(
        title="Long-term distribution of the extreme load",
        findings=[Finding(text) for text in findings],
        tables=[*tables, *_columns_read(data)],
        subjects=[subject],
        method=[*[_PEAKS_METHOD] * (len(files) > 1), _LONG_TERM_METHOD, _LEVELS_METHOD],
        sources=[STANISIC],
        files=_paths(files),
    )


def summarise_annual(data: Data, subject: object, files: Sequence[str], year_start: int) -> Summary:
    """Summarise a fit to annual maxima."""
    unit, family = data["unit"], data["distribution"]
    parameters = ", ".join(
        f"{name} {_amount(data[name], None if name == 'shape' else unit)}"
        for name in ("location", "scale", "shape")
        if name in data
    )
    levels = {row["return_period"]: row["level"] for row in data["fits"][family]["return_levels"]}
    keys = ("location", "scale", "shape", "estimator", "aic")
    fits = [[NAMES[name], *map((found or {}).get, keys)] for name, found in data["fits"].items()]
    sized = [with_unit(label, unit) for label in ("Location", "Scale")]
    if data["method"] == "pot":
        title = f"Peaks of {data['channel']} over {_amount(data['threshold'], unit)}"
        sample = f"{len(data['peaks'])} storms in {data['years_of_data']:.3g} years"
        method = _THRESHOLD_METHOD.format(data["separation_hours"])
    else:
        title, sample = f"Annual maxima of {data['channel']}", f"{len(data['years'])} years"
        method = _ANNUAL_METHOD.format(calendar.month_name[year_start])
    return Summary(
        title=title,
        findings=[
            Finding(f"{NAMES[family]} fit to {sample}: {parameters}"),
            Finding(f"100-year level: {_amount(levels[100], unit)}"),
        ],
        tables=[
            Grid("Fits", ["Distribution", *sized, "Shape", "Fitted by", "AIC"], fits),
            _annual_levels(data),
            *_columns_read(data),
        ],
        inputs=[_years(data)],
        subjects=[subject],
        method=[method],
        files=_paths(files),
    )


def summarise_levels(name: str, rows: Sequence[Mapping[str, float]], subject: object) -> Summary:
    """Summarise the return levels of a `long_term_extreme`."""
    return Summary(
        title=name,
        tables=[levels_grid(f"{name}: return levels (kN)", rows)],
        subjects=[subject],
        method=[_LEVELS_METHOD, "A key that is uncertain is taken at its mean."],
        sources=[STANISIC],
    )


def summarise_loads(case: Case, parts: Sequence[Summary]) -> Summary:
    """Join the summaries of a case's loads."""
    return Summary(
        title=case.title,
        warnings=[warning for part in parts for warning in part.warnings],
        tables=[table for part in parts for table in part.tables],
        subjects=[subject for part in parts for subject in part.subjects],
        method=list(dict.fromkeys(text for part in parts for text in part.method)),
        sources=list(dict.fromkeys(text for part in parts for text in part.sources)),
        case_text=case.text,
    )


def _columns_read(data: Data) -> list[Grid]:
    rows = list(data["columns_read"].items())
    return [Grid("Columns read", ["Heading", "Read as"], rows)] if rows else []


def _years(data: Data) -> Grid:
    columns = ["Year", with_unit("Maximum", data["unit"]), "Covered by data"]
    rows = [[y["year"], y["maximum"], f"{y['coverage'] or 0:.0%}"] for y in data["years"]]
    kept = 2 if all(year["coverage"] is None for year in data["years"]) else 3
    return Grid("Years", columns[:kept], [row[:kept] for row in rows])


def _annual_levels(data: Mapping[str, Any]) -> Grid:
    levels = {NAMES[name]: fit["return_levels"] for name, fit in data["fits"].items() if fit}
    rows = [
        [row[0]["return_period"], *(cell["level"] for cell in row), _span(row[0]["interval"])]
        for row in zip(*levels.values(), strict=True)
    ]
    columns = ["Return period (years)", *levels, "95% interval (Gumbel)"]
    return Grid(with_unit("Return levels", data["unit"]), columns, rows)


def _amount(value: float, unit: str | None = None) -> str:
    digits = f"{value:,.0f}" if abs(value) >= 1e3 else f"{value:.4g}"
    return f"{digits} {unit}" if unit else digits


def _span(interval: Sequence[float]) -> str:
    return " to ".join(map(_amount, interval))


def _paths(files: Iterable[str]) -> list[Path]:
    return [Path(file) for file in files if file]
