"""Loads that are given as a table of ranges and cycles."""

import copy
from typing import Any, ClassVar

import attrs
import numpy as np

from moorwise import (
    Array,
    Distribution,
    Doubt,
    InputError,
    Measure,
    Numbers,
    Real,
    Sample,
    Spectrum,
    data_file,
    flag,
    inner,
    is_fixed,
    located,
    mean_of,
    number,
    quantity,
    text,
    unknown,
)
from moorwise.tables import read_scatter_diagram
from moorwise_fatigue.bins import Bins, SpotSpectrum
from moorwise_fatigue.histogram_columns import Layout
from moorwise_fatigue.histogram_file import Histograms, read_histograms

_MOST_BIN_FACTORS = 200
_FACTOR_SLIP = "it is a ratio, not a percentage; for another unit of the ranges, give unit"
# Simulations last from 10 minutes to 12 hours, in round numbers of seconds.
_SIMULATION_SECONDS = np.arange(600, 43_201, 300)


def _read(load: "HistogramLoad") -> Histograms:
    layout = Layout(**{key: getattr(load, key) for key in attrs.fields_dict(Layout)})
    diagram = None
    if load.scatter_diagram is not None:
        with located("scatter_diagram"):
            if load.weighted or load.probability_column is not None:
                raise InputError("does not go with weighted or probability_column")
            diagram = read_scatter_diagram(load.scatter_diagram)
    with located("file"):
        return read_histograms(load.file, load.measure, layout, diagram)


def _factor_of_each_bin(load: "HistogramLoad") -> tuple[Real, ...]:
    if load.bin_factor is None:
        return ()
    count = load._table.whole.ranges.shape[1]
    with located("bin_factor"):
        if not isinstance(load.bin_factor, Distribution):
            raise InputError(
                "must be a plain distribution, which each bin draws for itself; put whatever the "
                "bins share into factor"
            )
        if count > _MOST_BIN_FACTORS:
            raise InputError(f"serves up to {_MOST_BIN_FACTORS} different ranges, not {count:,}")
    return (load.bin_factor, *(copy.deepcopy(load.bin_factor) for _ in range(count - 1)))


@attrs.frozen
class _NoHotSpotChosen:
    """Stands for a spectrum until a hot spot is chosen, so that the case can still be loaded."""

    measure: Measure
    hot_spots: tuple[str, ...]

    def log_moment(self, m: Numbers, lower: Numbers = 0.0, upper: Numbers = np.inf) -> Array:
        raise InputError(
            f"the histogram has {len(self.hot_spots):,} hot spots; rank them all with `moorwise "
            f'hotspots`, or choose one in the load, as hot_spot = "{self.hot_spots[0]}"'
        )


@attrs.frozen(kw_only=True)
class HistogramLoad:
    """What the histograms of stress and of tension share."""

    measure: ClassVar[Measure]

    file: Any = data_file(doc="The table: range, cycles, and perhaps sea state and probability")
    scatter_diagram: Any = data_file(
        default=None, doc="Gives the probabilities, from each sea state's Hs and Tp or Tz"
    )
    factor: Real = quantity(
        default=1.0,
        usual=(0.05, 20),
        slip=_FACTOR_SLIP,
        doc="Multiplies every range; a draw below 0 is no range",
    )
    bin_factor: Real | None = quantity(
        default=None,
        usual=(0.05, 20),
        slip=_FACTOR_SLIP,
        doc="As factor, but drawn separately for each different range",
    )
    hot_spot: str | None = text(default=None, doc="Name of the hot spot, where there are several")
    hot_spot_number: Real | None = quantity(
        default=None, at_least=1, doc="Or its number, from 1 in the table's order, for a sweep"
    )
    unit: str | None = text(default=None, doc="Unit of the ranges, where the table states none")
    duration: float | None = number(
        "h", default=None, above=0, doc="Time in which the cycles were counted, if not a year"
    )
    weighted: bool = flag(doc="The cycles allow for each sea state's probability already")
    bin_range: str = text(
        default="midpoint",
        options=("midpoint", "upper"),
        doc="The range that stands for a bin given by its edges",
    )
    range_column: str | None = text(default=None, doc="Name or number of the column of ranges")
    cycles_column: str | None = text(default=None, doc="The column of cycles")
    sea_state_column: str | None = text(default=None, doc="The column of sea states")
    probability_column: str | None = text(default=None, doc="The column of their probabilities")
    hot_spot_column: str | None = text(default=None, doc="The column of hot spots")
    mean_column: str | None = text(default=None, doc="The column of mean tensions")
    decimal: str | None = text(default=None, doc="Decimal mark of the file")
    encoding: str | None = text(default=None, doc="Encoding of the file")
    sheet: str | None = text(default=None, doc="Sheet of a workbook")
    _table: Histograms = attrs.field(
        default=attrs.Factory(_read, takes_self=True), init=False, repr=False, eq=False
    )
    _bin_factors: tuple[Real, ...] = inner(
        _factor_of_each_bin, name="bin_factor", doc="The factor of each bin, from the least range"
    )
    _number: Real | None = attrs.field(init=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        # Declared as a limit, this would also warn of every wide factor whose tail reaches below 0.
        for key in ("factor", "bin_factor"):
            if (factor := getattr(self, key)) is not None and np.any(mean_of(factor) <= 0):
                raise InputError("must be above 0, or have its mean there", key=key)
        object.__setattr__(self, "_number", self._chosen())

    @property
    def hot_spots(self) -> tuple[str, ...]:
        """The names of the hot spots, in the order of their numbers."""
        return self._table.hot_spots

    def spectrum(self, x: Sample) -> Spectrum:
        """Return the cycles of a year, over all sea states."""
        return self._spectrum(x, self._table.whole)

    def sea_states(self, x: Sample) -> dict[str, Spectrum]:
        """Return each sea state's share of the cycles of a year."""
        return {name: self._spectrum(x, bins) for name, bins in self._table.sea_states.items()}

    def cycles_by_mean(self, x: Sample) -> list[tuple[str, Array, Spectrum]]:
        """Divide the cycles of a year by their mean tension.

        Parameters
        ----------
        x : Sample
            Values of the random variables.

        Returns
        -------
        list of (str, Array, Spectrum)
            Each part's sea state, mean tension in kN and cycles; none without such a column.
        """
        return self._at_spot(x, self._table.by_mean)

    def details(self, x: Sample) -> dict[str, Any]:
        """Name the hot spot, and say how each column was read."""
        details: dict[str, Any] = {"columns_read": dict(self._table.columns_read)}
        if self._number is not None and self.hot_spots:
            details["hot_spot"] = np.array(self.hot_spots)[x[self._number].astype(int) - 1]
        return details

    def warnings(self, x: Sample) -> dict[str, bool]:
        """Say what was assumed of the table, and what is doubtful."""
        warnings = dict.fromkeys(self._table.warnings, True)
        if self.duration is not None and self.duration in _SIMULATION_SECONDS:
            slip = f'duration is {self.duration:g} h; did you mean "{self.duration:g} s"?'
            warnings[Doubt(slip)] = True
        return warnings

    def _pooled_by_mean(self, x: Sample) -> list[tuple[str, Array, Spectrum]]:
        """Give `cycles_by_mean` with the sea states merged, unless a subclass has its own.

        A rainflow matrix repeats its means in every sea state, and each part costs a sum of damage.
        """
        if type(self).cycles_by_mean is not HistogramLoad.cycles_by_mean:
            return self.cycles_by_mean(x)
        return self._at_spot(x, self._table.pooled_by_mean)

    def _at_spot(
        self, x: Sample, parts: list[tuple[str, Array, Bins]]
    ) -> list[tuple[str, Array, Spectrum]]:
        spot = 0 if self._number is None else x[self._number].astype(np.intp) - 1
        return [(name, means[spot], self._spectrum(x, bins)) for name, means, bins in parts]

    def _spectrum(self, x: Sample, bins: Bins) -> Spectrum:
        if self._number is None:
            return _NoHotSpotChosen(self.measure, self.hot_spots)
        if len(self.hot_spots) <= 1 and not self._bin_factors:
            return bins.histogram.times(x[self.factor])
        spot = x[self._number].astype(np.intp) - 1
        return SpotSpectrum(bins, spot, x[self.factor], [x[each] for each in self._bin_factors])

    def _chosen(self) -> Real | None:
        """Return the number of the hot spot; None if there are several and none is chosen."""
        if self.hot_spot is None and self.hot_spot_number is None:
            return 1.0 if len(self.hot_spots) <= 1 else None
        if self.hot_spot is not None and self.hot_spot_number is not None:
            raise InputError("give hot_spot or hot_spot_number, not both")
        with located("hot_spot_number" if self.hot_spot is None else "hot_spot"):
            if not self.hot_spots:
                raise InputError("the table has no column of hot spots; give hot_spot_column")
            if self.hot_spot is not None:
                return _number_of(self.hot_spot, self.hot_spots)
            given = self.hot_spot_number
            if not is_fixed(given) or np.any((given % 1 != 0) | (given > len(self.hot_spots))):
                raise InputError(f"must be a whole number from 1 to {len(self.hot_spots):,}")
            return given


def _number_of(name: str, hot_spots: tuple[str, ...]) -> float:
    for position, known in enumerate(hot_spots, 1):
        if known.casefold().split() == name.casefold().split():
            return float(position)
    raise InputError(unknown("hot spot", name, hot_spots))


@attrs.frozen(kw_only=True)
class StressHistogram(HistogramLoad):
    """Cycles of stress, from a table of ranges in MPa or any unit that it states.

    With sea states, each row's cycles are those of a whole year spent in its sea state, and are
    weighted by its probability. A column of hot spots makes one histogram of each.

    Parameters
    ----------
    file : Path or DataFrame
        The table: range, cycles, and perhaps sea state, probability and hot spot.
    scatter_diagram : path or DataFrame, optional
        Gives the probabilities, from each sea state's Hs and Tp or Tz.
    factor : float or Distribution
        Multiplies every range; a draw below 0 is no range.
    bin_factor : Distribution, optional
        As `factor`, but drawn separately for each different range.
    hot_spot : str, optional
        Name of the hot spot, where there are several.
    hot_spot_number : float, optional
        Or its number, from 1 in the table's order, for a sweep.
    unit : str, optional
        Unit of the ranges, where the table states none.
    duration : float, optional
        Time in which the cycles were counted, in h, if not a year.
    weighted : bool
        Whether the cycles allow for each sea state's probability already.
    bin_range : {"midpoint", "upper"}
        The range that stands for a bin given by its edges.
    range_column, cycles_column, sea_state_column, probability_column, hot_spot_column : str
        The name or number of a column that is not found by its heading.
    mean_column : str, optional
        The same for the mean tension of each row, which only some curves use.
    decimal, encoding, sheet : str, optional
        As for `moorwise.tables.read_table`.
    """

    measure = "stress"


@attrs.frozen(kw_only=True)
class TensionHistogram(HistogramLoad):
    """Cycles of tension, from a table of ranges in kN or any unit that it states.

    With sea states, each row's cycles are those of a whole year spent in its sea state, and are
    weighted by its probability. A column of hot spots makes one histogram of each.

    Parameters
    ----------
    file : Path or DataFrame
        The table: range, cycles, and perhaps sea state, probability and hot spot.
    scatter_diagram : path or DataFrame, optional
        Gives the probabilities, from each sea state's Hs and Tp or Tz.
    factor : float or Distribution
        Multiplies every range; a draw below 0 is no range.
    bin_factor : Distribution, optional
        As `factor`, but drawn separately for each different range.
    hot_spot : str, optional
        Name of the hot spot, where there are several.
    hot_spot_number : float, optional
        Or its number, from 1 in the table's order, for a sweep.
    unit : str, optional
        Unit of the ranges, where the table states none.
    duration : float, optional
        Time in which the cycles were counted, in h, if not a year.
    weighted : bool
        Whether the cycles allow for each sea state's probability already.
    bin_range : {"midpoint", "upper"}
        The range that stands for a bin given by its edges.
    range_column, cycles_column, sea_state_column, probability_column, hot_spot_column : str
        The name or number of a column that is not found by its heading.
    mean_column : str, optional
        The same for the mean tension of each row, which only some curves use.
    decimal, encoding, sheet : str, optional
        As for `moorwise.tables.read_table`.
    """

    measure = "tension"
