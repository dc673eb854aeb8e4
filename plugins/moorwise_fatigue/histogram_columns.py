"""The two columns that every histogram has: its ranges, and its cycles in a year."""

import functools
import math
import re

import attrs
import numpy as np

from moorwise import Array, Doubt, Measure, units
from moorwise.tables import ALIASES, Column, Table
from moorwise_fatigue.miner import UNITS

_RANGES = {
    "stress": ("stress range", "range", "ΔS", "Δσ", "delta sigma"),
    "tension": ("tension range", "range", "load range", "force range", "ΔT"),
}
_LOOSER_RANGES = (ALIASES["range"], ALIASES["amplitude"])
_BARE = {
    "stress": ("stress", "S", "Si", "stress level", "cyclic stress"),
    "tension": ("tension", "T", "load", "force"),
}
_BINS = ("bin", "class", re.compile(r"^(?:stress|tension|load) (?:bin|class|interval)$"))
_OTHER_MEASURE = {"stress": "tension|force", "tension": "stress"}
_LOWER, _UPPER = (
    "from|lower|low|lo|(?<=bin )left|start|min|minimum",
    "to|upper|high|hi|(?<=bin )right|end|max|maximum",
)
_EDGE_WORDS = rf"{_LOWER}|{_UPPER}|up|edges?|bounds?|boundary|limits?|interval"
_OTHER_BINS = re.compile(r"\b(?:hs|tp|tz|temp\w*|strain|freq\w*|peak|cycles)\b")
_MIDPOINT = re.compile(r"\b(?:mid|midpoint|cent(?:re|er)|representative)\b")
_DASH = r"\s*(?:(?<![eE])[-–—]|\bto\b|\.\.+|…)\s*"
_INTERVAL = re.compile(rf"\d[\d.,eE+ ]*?{_DASH}\d|^[\[(\]].*[,;].*[\])\[]$")
_CYCLES = ("cycles per year", "cycles/year", "cycles/yr", "cycles per yr", "cycles a year",
           "annual cycles", "cycles per annum", "n per year", "n/year",
           "cycles", "number of cycles", "no of cycles", "cycle count")  # fmt: skip
_NOT_APPLIED = r"^(?!.*(?:\bcum|exceed|allow|fail|endur))"
_COUNTS = re.compile(rf"{_NOT_APPLIED}.*\b(?:cycles|counts?|occurrences)\b|^n (?:per|in) ")
_HALVES = re.compile(r"half|reversal", re.IGNORECASE)
_DURATION = re.compile(r"duration|^(?:simulation|exposure) (?:time|length)$")


@attrs.frozen(kw_only=True)
class Layout:
    """What the user has said of a table, under the names of the load's keys."""

    unit: str | None
    duration: float | None
    weighted: bool
    bin_range: str
    range_column: str | None
    cycles_column: str | None
    sea_state_column: str | None
    probability_column: str | None
    hot_spot_column: str | None
    mean_column: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None


@attrs.define
class Account:
    """How each column was read, and the warnings that arose."""

    columns: dict[str, str] = attrs.Factory(dict)
    warnings: list[str] = attrs.Factory(list)

    def add(self, column: Column, read_as: str) -> None:
        """Record one column."""
        self.columns[column.heading] = read_as
        self.warnings += column.warnings


def read_ranges(table: Table, measure: Measure, layout: Layout, account: Account) -> Array:
    """Read the range of each row, in MPa or kN, from one column or from the edges of its bin."""
    edges = None if layout.range_column else _edge_columns(table, measure)
    others = attrs.evolve(table, columns=tuple(c for c in table.columns if c not in (edges or ())))
    column = others.find(
        _RANGES[measure],
        layout.range_column,
        required=edges is None,
        option="range_column",
        otherwise=[*_LOOSER_RANGES, *([[_MIDPOINT]] if edges else [_BARE[measure], _BINS])],
    )
    if column is not None and any(map(_INTERVAL.search, column.groups()[0])):
        edges, column = _split_intervals(column), None
    if edges and (column is None or layout.bin_range == "upper"):
        return _from_edges(table, edges, measure, layout, account)
    assert column is not None
    if layout.bin_range == "upper":
        raise column.error('holds no bin edges, so leave out bin_range = "upper"')
    column = _with_unit(table, column.read_as("range", option="range_column"), measure, layout)
    account.add(column, column.describe(UNITS[measure], assume=UNITS[measure]))
    return _ranges_in(column, measure, account)


def _from_edges(
    table: Table, edges: tuple[Column, Column], measure: Measure, layout: Layout, account: Account
) -> Array:
    """Give each bin the representative range that `bin_range` asks for."""
    low, high = (each.read_as("range", accounted=_EDGE_WORDS) for each in edges)
    if len({"amplitudes" in each.describe() for each in (low, high)}) > 1:
        raise high.error(f"and {low.name!r} must both be headed as amplitudes, or both as ranges")
    # One heading may speak for both, as in "Stress range from [MPa]" and "to".
    shared = low.unit or high.unit
    low, high = (
        _with_unit(table, each.with_unit(each.unit or shared), measure, layout)
        for each in (low, high)
    )
    if low.warnings and high.warnings:
        account.warnings += high.warnings
    sides = ["edges"] * 2 if low.number == high.number else ["lower edge", "upper edge"]
    for each, side in zip((low, high), sides, strict=True):
        read_as = each.describe(UNITS[measure], assume=UNITS[measure])
        account.columns[each.heading] = f"{side} of the bin's {read_as}"
    lower, upper = (_ranges_in(each, measure, account) for each in (low, high))
    high.require(upper > lower, "must be above the lower edge of its bin")
    if all(any(isinstance(w, Doubt) for w in each.warnings) for each in (low, high)):
        # Unless headed as ranges, these may be the two ends of each cycle, which would overlap.
        starts = np.unique(lower)
        high.require(
            np.searchsorted(starts, upper) - np.searchsorted(starts, lower) == 1,
            "overlaps another bin; if these are bins of ranges, write 'range' in their headings",
        )
    if layout.bin_range == "upper":
        account.warnings.append("each bin's cycles are given the range at its upper edge")
        return upper
    account.warnings.append(
        "each bin's cycles are given the range at its midpoint; wide bins may need the "
        'conservative bin_range = "upper"'
    )
    return (lower + upper) / 2


def _edge_columns(table: Table, measure: Measure) -> tuple[Column, Column] | None:
    """Find the columns of the bins' lower and upper edges, if there is one of each."""
    lows, highs = (
        [column for column in table.columns if _is_edge(column, side, measure)]
        for side in (_LOWER, _UPPER)
    )
    return (lows[0], highs[0]) if len(lows) == len(highs) == 1 and lows != highs else None


def _is_edge(column: Column, side: str, measure: Measure) -> bool:
    """Whether a heading names one `side` of a bin of ranges, and not of a bin of Hs, say."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name)
    words = " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
    if not re.search(rf"\b(?:{side})\b", words) or _OTHER_BINS.search(words):
        return False
    if re.search("range|ampl|δ", words):
        return True
    # "Min stress" and "Max stress" are the ends of a cycle, and not of a bin.
    is_of_cycle = re.search(r"\b(?:min|max)", words) and not re.search("bin|class", words)
    known = rf"{measure}|bin|class|load|force|d?[st]|of|{_EDGE_WORDS}"
    return not is_of_cycle and all(re.fullmatch(known, word) for word in words.split())


def _split_intervals(column: Column) -> tuple[Column, Column]:
    """Split cells such as ``10-20``, ``(10, 20]`` or ``<10`` into two columns."""
    cells = column.texts()
    column.require(
        [bool(_INTERVAL.search(cell)) or cell[0] in "<≤" for cell in cells],
        "is not a bin with two edges, such as 10-20; give an open bin its other edge",
    )
    between = r"\s*[,;]\s*" if cells[-1][0] in "[(]" else _DASH
    bare = column.without(r"^[\[(\]]\s*|\s*[\])\[]$")
    lower = bare.without(f"{between}.*$").without("^[<≤].*", "0")
    return lower, bare.without(f"^[<≤]=?|^.*?{between}")


def _with_unit(table: Table, column: Column, measure: Measure, layout: Layout) -> Column:
    """Apply the `unit` key, or a column of units."""
    column = column.with_unit(layout.unit)
    if not column.unit and (stated := table.find(["unit", "units"], required=False)):
        column = functools.reduce(Column.with_unit, stated.groups()[0], column)
    if not column.unit and re.search(_OTHER_MEASURE[measure], column.name, re.IGNORECASE):
        raise column.error(f"has no unit, and by its heading is not a {measure}; give unit")
    return column


def _ranges_in(column: Column, measure: Measure, account: Account) -> Array:
    unit = UNITS[measure]
    if not column.unit:
        account.warnings.append(
            Doubt(f"the ranges have no unit and are taken to be in {unit}; state it with unit")
        )
    ranges = column.numbers(unit, assume=unit)
    column.require(ranges >= 0, "must not be negative")
    return ranges


def read_cycles(table: Table, layout: Layout, account: Account) -> Array:
    """Read the cycles of each row in a year, from a rate or from a count over a `duration`."""
    tiers = [("n", "ni", _COUNTS), ALIASES["cycles"]]
    column = table.find(_CYCLES, layout.cycles_column, option="cycles_column", otherwise=tiers)
    column = column.read_as("cycles", option="cycles_column")
    counts = column.numbers()
    column.require(counts >= 0, "must not be negative")
    per_year = units.HOURS_PER_YEAR / _hours_counted(table, column, layout.duration, account)
    account.add(column, column.describe() + f", × {per_year:.6g} to a year" * (per_year != 1))
    if layout.cycles_column is None and not _HALVES.search(column.heading):
        account.warnings += [
            Doubt(f"the column {other.heading!r} is not used; add any half cycles to the cycles")
            for other in table.columns
            if _HALVES.search(other.name) and re.search("cycle|reversal", other.name.casefold())
        ]
    return counts * per_year


def _hours_counted(table: Table, column: Column, duration: float | None, account: Account) -> float:
    period = column.period
    if period is not None and not math.isnan(period):
        if duration is not None and not math.isclose(duration, period, rel_tol=1e-3):
            raise column.error("is a rate already, so leave out duration")
        return period
    if duration is not None:
        return duration
    if period is not None or any(_DURATION.search(each.name.casefold()) for each in table.columns):
        raise column.error("may not be for one year; give the duration in which they were counted")
    account.warnings.append(
        Doubt(
            "the cycles are taken to be those of a year; head them 'cycles per year', or give "
            "the duration in which they were counted"
        )
    )
    return units.HOURS_PER_YEAR
