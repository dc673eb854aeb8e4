"""Reading a table of ranges and cycles, by sea state and hot spot."""

import contextlib
import functools
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moorwise import Array, Doubt, Index, InputError, Measure, files, located
from moorwise.tables import (
    Column,
    ScatterDiagram,
    Table,
    WaveColumns,
    find_probabilities,
    normalise_probabilities,
    read_table,
)
from moorwise.units import SECONDS_PER_YEAR
from moorwise_fatigue.bins import Bins
from moorwise_fatigue.histogram_columns import Account, Layout, read_cycles, read_ranges
from moorwise_fatigue.mean_column import MeanColumn, read_means
from moorwise_fatigue.miner import UNITS

_MOST_BYTES = 1_000_000_000
# Each mean costs one sum of the damage. Grouping more into this many classes adds at most 1.2% to
# the damage of a wire whose highest mean is 30% of its strength.
_MOST_MEANS = 200
_SEA_STATES = ("sea state", "state", "sea state name", "sea state id", "sea state no")
# These are sea states only where the table has probabilities for them.
_CASES = (re.compile(r"sea ?state"), "ss", "case", "load case", "condition", "environment")
_WAVES = ("hs", "tp", "tz", "heading", "direction")
_HOT_SPOTS = ("hot spot", "hot spot name", "hot spot id", "spot")
_PLACES = ("location", "element", "node", "weld", "joint", "stress point", "point", "position")
_NO_SEA_STATES = (
    "; add a column that names each row's sea state, choose it with sea_state_column, or set "
    "weighted = true if the cycles allow for the probabilities already"
)
# Beside a column of cycles, these may be the sea states' probabilities, or something else.
_FREQUENCIES = (re.compile(r"^(?:rel\w* )?freq(?:uency)?$|^(?:percent(?:age)?|pct|share)$"),)
_EXPOSURE = re.compile(r"(?i)\b(?:hours|hrs|h|days)(?:[ _]per[ _]| a | ?/ ?)(?:year|yr)")
# Empirical. The largest range of a sound histogram, in MPa or kN, lies within these.
_USUAL_LARGEST_RANGE = {"stress": (0.1, 2000.0), "tension": (1.0, 50_000.0)}
_MOST_USUAL_CYCLES = 1e9  # A year at 30 Hz, which is above any vortex-induced vibration.


@attrs.frozen(eq=False, slots=False)
class Histograms:
    """A table's cycles in a year: in all, and by sea state. Without a column, no `hot_spots`."""

    whole: Bins
    sea_states: dict[str, Bins]
    hot_spots: tuple[str, ...]
    warnings: tuple[str, ...]
    columns_read: dict[str, str]
    means: MeanColumn
    state_of_row: Index

    @functools.cached_property
    def by_mean(self) -> list[tuple[str, Array, Bins]]:
        """The cycles by sea state and mean tension, which is given for each hot spot."""
        if (means := self._grouped_means) is None or not self.sea_states:
            return self.pooled_by_mean
        return [
            (name, *part)
            for k, (name, bins) in enumerate(self.sea_states.items())
            for part in bins.by_mean(means[self.state_of_row == k])
        ]

    @functools.cached_property
    def pooled_by_mean(self) -> list[tuple[str, Array, Bins]]:
        """The same with all sea states as one, which has no name."""
        means = self._grouped_means
        return [] if means is None else [("", *part) for part in self.whole.by_mean(means)]

    @functools.cached_property
    def _grouped_means(self) -> Array | None:
        means = self.means.get()
        return None if means is None else _grouped(means, self.whole.spot)


def _grouped(means: Array, spot: Index) -> Array:
    """Raise each mean to the highest of its class, at each hot spot that has too many.

    The classes divide the span from 0 to the spot's highest mean equally.
    """
    pairs = np.unique(np.column_stack([spot, means]), axis=0)
    grouped = means.copy()
    for crowded in np.flatnonzero(np.bincount(pairs[:, 0].astype(np.intp)) > _MOST_MEANS):
        own = means[rows := spot == crowded]
        classes = np.minimum(own / own.max() * _MOST_MEANS, _MOST_MEANS - 1).astype(np.intp)
        highest = np.zeros(_MOST_MEANS)
        np.maximum.at(highest, classes, own)
        grouped[rows] = highest[classes]
    return grouped


def read_histograms(
    source: Any, measure: Measure, layout: Layout, diagram: ScatterDiagram | None = None
) -> Histograms:
    """Read a file or a DataFrame. A sweep builds its load many times, so a file is parsed once."""
    if not isinstance(source, Path) or diagram is not None:
        return _read(source, measure, layout, diagram)
    content = files.read_bytes(source, max_bytes=_MOST_BYTES)
    return _remembered(source, hashlib.sha256(content).digest(), measure, layout)


@functools.lru_cache(maxsize=8)
def _remembered(path: Path, digest: bytes, measure: Measure, layout: Layout) -> Histograms:
    return _read(path, measure, layout)


def _read(
    source: Any, measure: Measure, layout: Layout, diagram: ScatterDiagram | None = None
) -> Histograms:
    table = read_table(source, decimal=layout.decimal, encoding=layout.encoding, sheet=layout.sheet)
    account = Account(warnings=list(table.notes))
    ranges = read_ranges(table, measure, layout, account)
    cycles = read_cycles(table, layout, account)
    means = read_means(table, account.columns, layout.unit, layout.mean_column)
    spot_columns = _hot_spot_columns(table, layout)
    spots, spot = _groups(table, spot_columns)
    waves = None if diagram is None else diagram.columns_in(table)
    probability = None if waves else _probability_column(table, layout, account, (spot, ranges))
    state_columns = _sea_state_columns(table, layout, probability, waves)
    states, state = _groups(table, state_columns)
    if diagram and waves:
        shares, lumping = diagram.probabilities(*waves.numbers(state))
        cycles = cycles * shares[state]
        account.warnings += lumping
        account.columns |= waves.columns_read
    else:
        cycles = cycles * _probabilities(table, layout, probability, state)
    account.columns |= {column.heading: "hot spots" for column in spot_columns}
    account.columns |= {column.heading: "sea states" for column in state_columns}
    if probability is not None:
        account.add(probability, f"{probability.describe()}, scaled to sum to 1")
    if not np.any((ranges > 0) & (cycles > 0)):
        raise table.error("has no cycles with a range above 0")
    with located(file=table.file):
        whole = Bins.of(measure, spot, ranges, cycles)
    account.warnings += [*_doubts(table, whole, state, spots, means), *_unusual_sizes(whole)]
    by_state = {name: whole.only(np.flatnonzero(state == k)) for k, name in enumerate(states)}
    origin = Path(table.file).name or "the histogram"
    warnings = tuple(f"{origin}: " + warning for warning in dict.fromkeys(account.warnings))
    return Histograms(whole, by_state, tuple(spots), warnings, account.columns, means, state)


def _hot_spot_columns(table: Table, layout: Layout) -> list[Column]:
    find = functools.partial(table.find, required=False, option="hot_spot_column")
    column = find(_HOT_SPOTS, layout.hot_spot_column, otherwise=[_PLACES])
    return [column] if column else []


def _probability_column(
    table: Table, layout: Layout, account: Account, bins: tuple[Index, Array]
) -> Column | None:
    """Find the probabilities. `bins` holds the hot spot and the range of each row."""
    if layout.weighted:
        if layout.probability_column is not None:
            raise InputError("give weighted or probability_column, not both")
        return None
    column = find_probabilities(table, layout.probability_column, option="probability_column")
    column = column or _frequency_column(table, account, bins)
    if column is None:
        account.warnings += [
            Doubt(f"the column {other.heading!r} is not used; give such times as probabilities")
            for other in table.columns
            if _EXPOSURE.search(other.heading)
        ]
    return column


def _frequency_column(table: Table, account: Account, bins: tuple[Index, Array]) -> Column | None:
    """Take a "Frequency" for probabilities if the table shows any sign of having sea states."""
    free = [
        c for c in table.columns if c.heading not in account.columns and c.unit in ("", "-", "%")
    ]
    rest = attrs.evolve(table, columns=tuple(free))
    column = rest.find(_FREQUENCIES, required=False, option="probability_column")
    if column is None:
        return None
    has_states = table.find(_SEA_STATES, required=False, option="sea_state_column") is not None
    ranges_repeat = len(np.unique(np.column_stack(bins), axis=0)) < len(table)
    if has_states or ranges_repeat or _sums_to_one(column):
        return column.read_as("probability", option="probability_column")
    account.warnings.append(
        Doubt(
            f"the column {column.heading!r} is not used; if it holds the probabilities of sea "
            "states give probability_column, and otherwise set weighted = true"
        )
    )
    return None


def _sums_to_one(column: Column) -> bool:
    """Whether the values are probabilities, taken once a row or once for each run of equals."""
    for once_a_run in (False, True):
        with contextlib.suppress(InputError):
            values = column.numbers()
            normalise_probabilities(
                values[np.diff(values, prepend=-1) != 0] if once_a_run else values
            )
            return True
    return False


def _sea_state_columns(
    table: Table, layout: Layout, probability: Column | None, waves: WaveColumns | None
) -> list[Column]:
    """Find the column that names the sea states, or else those that describe their waves."""
    find = functools.partial(table.find, required=False, option="sea_state_column")
    if named := find(_SEA_STATES, layout.sea_state_column):
        return [named]
    if probability is None and waves is None:
        return []
    rest = attrs.evolve(table, columns=tuple(c for c in table.columns if c is not probability))
    if case := rest.find(_CASES, required=False, option="sea_state_column"):
        return [case]
    found = [column for name in _WAVES if (column := find([name]))]
    placing = [waves.hs, waves.period] if waves else []
    return list({column.number: column for column in (*placing, *found)}.values())


def _groups(table: Table, columns: list[Column]) -> tuple[list[str], Index]:
    if len(columns) < 2:
        return columns[0].groups() if columns else ([], np.zeros(len(table), np.intp))
    places: dict[str, int] = {}
    labels = ([f"{column.name} {cell}" for cell in column.texts()] for column in columns)
    index = [places.setdefault(", ".join(row), len(places)) for row in zip(*labels, strict=True)]
    return list(places), np.array(index, np.intp)


def _probabilities(table: Table, layout: Layout, column: Column | None, state: Index) -> Array:
    """For each row, the share of the year for which its cycles go on."""
    if column is None:
        if state.any() and not layout.weighted:
            raise table.error(
                "has sea states but no probability of each; add that column, choose it with "
                "probability_column, or set weighted = true if the cycles allow for it already"
            )
        return np.ones(len(table))
    values = column.numbers("")
    column.require(values >= 0, "must not be negative")
    stated = values[np.unique(state, return_index=True)[1]]
    column.require(
        np.isclose(values, stated[state], rtol=1e-9, atol=0),
        "differs from the probability in the first row of its sea state"
        + ("" if state.any() else _NO_SEA_STATES),
    )
    try:
        return normalise_probabilities(stated)[state]
    except InputError as error:
        raise column.error(f"taken once for each sea state, {error.cause}") from None


def _doubts(
    table: Table, bins: Bins, state: Index, spots: list[str], means: MeanColumn
) -> Iterator[Doubt]:
    """Yield signs that the table is not what it was taken for."""
    count = int(state.max()) + 1
    histogram = bins.spot * count + state
    cells = histogram * bins.ranges.shape[1] + bins.place
    if means.values is not None:  # A rainflow matrix has each range at several means.
        cells = cells * len(table) + np.unique(means.values, return_inverse=True)[1]
    _, firsts = np.unique(cells, return_index=True)
    if len(firsts) < len(table):
        row = table.columns[0].rows[np.setdiff1d(np.arange(len(table)), firsts)[0]]
        yield Doubt(
            f"row {row} repeats an earlier range, and their cycles are added; if such rows are of "
            "different hot spots or sea states, give hot_spot_column or sea_state_column"
        )
    short = np.flatnonzero(np.bincount(np.unique(histogram) // count) < count)
    if short.size:
        yield Doubt(
            f"{len(short):,} of the hot spots, such as {spots[short[0]]!r}, have no row for some "
            "sea state, and are taken to have no cycles in it"
        )


def _unusual_sizes(bins: Bins) -> Iterator[Doubt]:
    """Yield signs of a wrong unit or period."""
    largest, unit = bins.ranges[bins.counts > 0].max(), UNITS[bins.measure]
    least, most = _USUAL_LARGEST_RANGE[bins.measure]
    if not least <= largest <= most:
        yield Doubt(
            f"the largest range is {largest:.4g} {unit}, and is usually from {least:g} to "
            f"{most:,g} {unit}; check the unit of the ranges"
        )
    if (total := bins.counts.sum(axis=1).max()) > _MOST_USUAL_CYCLES:
        yield Doubt(
            f"has {total:.3g} cycles a year, or {total / SECONDS_PER_YEAR:.3g} a second; check the "
            "period in which they were counted"
        )
