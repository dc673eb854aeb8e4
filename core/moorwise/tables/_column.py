"""One column of a table, read as numbers, fractions, labels, flags or dates."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from moorwise import units
from moorwise._base.errors import InputError
from moorwise.tables._body import Chunk
from moorwise.tables._cells import UNCALCULATED, Cell, Merged, folded, is_percent, quoted, text
from moorwise.tables._conversion import converted, described
from moorwise.tables._dates import order_stated, parse_dates
from moorwise.tables._headings import Heading, heading, is_plain_unit
from moorwise.tables._meaning import Meaning, interpret
from moorwise.tables._numbers import NO_RESULT, CellError, DecimalMark, parse
from moorwise.tables._vocabulary import COUNTS

_MOST_DECADES = 20  # No quantity here reaches 1e20, so a larger value is not a logarithm.
_GAPS = {"", "-", "--", "–", "nan", "na", "n/a", "#n/a", "null", "none", "mm"}


@attrs.frozen(eq=False)
class Column:
    """A column of a `Table`. Its cells are interpreted, and refused, only when asked for.

    Columns come from `read_table`; there is no need to make one.

    Parameters
    ----------
    name : str
        The heading without its unit; empty where the table has no header.
    number : int
        The column's place in the table, from 1.
    file : str
        The file's path; empty for a data frame.
    rows : ndarray of int
        The row of each value, as the user sees it in the file.
    unit : str
        The unit in the heading.
    chunks : callable
        Gives the cells, in consecutive runs.
    decimal : DecimalMark
        What is known of the table's decimal mark.
    heading : Heading, optional
        The heading as it is written.
    meaning : Meaning, optional
        What `read_as` made of it.
    doubt : str, optional
        What the file leaves doubtful about its cells.
    """

    name: str
    number: int
    file: str
    rows: NDArray[np.int64] = attrs.field(repr=False)
    _unit: str
    _chunks: Callable[[], Iterable[Chunk]] = attrs.field(repr=False)
    _decimal: DecimalMark = attrs.field(repr=False)
    _heading: Heading = attrs.field(repr=False, default=heading(""))
    _meaning: Meaning | None = attrs.field(repr=False, default=None)
    _doubt: str = attrs.field(repr=False, default="")

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def unit(self) -> str:
        """The unit in the file: ``"%"`` for percentages, ``"-"`` for a pure number, or empty."""
        return "%" if self._unit in ("", "-") and is_percent(self._cell(0)) else self._unit

    @property
    def heading(self) -> str:
        """The heading as it is written, or else ``column 3``."""
        written = self._heading.written or f"column {self.number}"
        return f"{self._heading.replaces} as {written}" if self._heading.replaces else written

    @property
    def period(self) -> float | None:
        """For a column read as cycles, the hours in which they were counted.

        It is None if the heading names no period, and NaN if it names one of unstated length.
        """
        return self._meaning.period if self._meaning else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """What `read_as` assumed, and any doubts; pass these on to the user."""
        of_cells = (f"the column {self.heading!r} " + self._doubt,) if self._doubt else ()
        return (*(self._meaning.warnings if self._meaning else ()), *of_cells)

    def read_as(self, quantity: str, *, option: str = "", accounted: str = "") -> "Column":
        """Account for every word of the heading, given what the column is to hold.

        Parameters
        ----------
        quantity : str
            ``"range"``, ``"cycles"``, ``"cycles to failure"``, ``"load"``, ``"strength"``,
            ``"temperature"``, ``"time"``, ``"probability"`` or ``"strain"``. Any other quantity
            may have any words in its heading, and only multipliers and logarithms are looked for.
        option : str, optional
            The option that chooses the column, for messages to name.
        accounted : str, optional
            A regular expression for words that the caller allows for, such as ``"from|to"``.

        Returns
        -------
        Column
            Its `numbers` allow for multipliers, logarithms, half cycles and amplitudes.

        Raises
        ------
        InputError
            If a word is unknown, or changes the meaning in a way that cannot be undone.

        Examples
        --------
        >>> import pandas as pd
        >>> from moorwise.tables import read_table
        >>> table = read_table(pd.DataFrame({"Reversals (thousands)": [40]}))
        >>> cycles = table.columns[0].read_as("cycles to failure")
        >>> cycles.numbers().tolist(), cycles.describe()
        ([20000.0], 'cycles to failure, × 1000 (thousands), × 0.5 (half cycles)')
        """
        if self._meaning:
            return self
        try:
            meaning = interpret(self._heading, quantity, accounted, self._are_large)
        except InputError as error:
            like = {"cycles": "cycles per year"}.get(quantity, quantity)
            restated = f', or restate it as "{self.number} as {like}" with {option}' * bool(option)
            advice = (
                f"Convert the column or, if its numbers are right, reword the heading{restated}"
            )
            raise self.error(f"{error.cause}. {advice}") from None
        if quantity in COUNTS:
            self.require([not is_percent(self._cell(0))], "is a percentage, not a count")
        if quantity in ("cycles", "number of specimens"):
            unmerged = [not isinstance(cell, Merged) for cell in self._cells()]
            self.require(unmerged, "is in a merged cell, and may count for each row or for all")
        return attrs.evolve(self, unit=meaning.unit, meaning=meaning)

    def describe(self, unit: str | None = None, *, assume: str | None = None) -> str:
        """Say how the column is read: its meaning, its unit and each factor.

        Parameters
        ----------
        unit, assume : str, optional
            As given to `numbers`.

        Returns
        -------
        str
            Such as ``"range, in tf, × 2 (amplitudes), × 9.807 to kN"``.
        """
        with self._located():
            return described(self._meaning, self.unit or assume or "", unit, stated=bool(self.unit))

    def with_unit(self, unit: str | None) -> "Column":
        """Apply a unit that the user stated.

        Parameters
        ----------
        unit : str or None
            The unit; None changes nothing.

        Returns
        -------
        Column
            This column in that unit.

        Raises
        ------
        InputError
            If the file states a different unit.
        """
        if not unit:
            return self
        unit = heading("", unit)[1]
        with self._located():
            if self.unit and not units.are_same(self.unit, unit):
                raise InputError(f"is in {self.unit} according to the file, not in {unit}")
        return self if self.unit == "%" else attrs.evolve(self, unit=unit)

    def without(self, pattern: str, replacement: str = "") -> "Column":
        """Take a mark out of each cell, such as the sign in ``>1e6``.

        Parameters
        ----------
        pattern : str
            A regular expression for the mark.
        replacement : str, optional
            What to put in its place.

        Returns
        -------
        Column
            This column less whatever the pattern matches.
        """
        mark = re.compile(pattern)

        def chunks() -> Iterator[Chunk]:
            for chunk in self._chunks():
                yield [mark.sub(replacement, text(c)) if isinstance(c, str) else c for c in chunk]

        return attrs.evolve(self, chunks=chunks)

    def filled(self) -> NDArray[np.bool_]:
        """Tell which cells hold a value, and not a mark for none, such as ``NaN`` or ``MM``.

        Returns
        -------
        ndarray of bool
            One for each row.
        """
        spellings, index = self._distinct(allow_empty=True)
        return np.array([cell.casefold() not in _GAPS for cell in spellings])[index]

    def with_gaps(self, read: Callable[["Column"], ArrayLike]) -> NDArray[np.float64]:
        """Read a column in which some cells may have no value.

        Parameters
        ----------
        read : callable
            Gives the numbers of a column that has no gaps, as `Column.numbers` does.

        Returns
        -------
        ndarray
            Those numbers, and NaN for each cell that is not `filled`.
        """
        present, values = self.filled(), np.full(len(self), np.nan)
        if present.any():
            values[present] = read(self if present.all() else self._only(present))
        return values

    def numbers(
        self, unit: str | None = None, *, assume: str | None = None, option: str = ""
    ) -> NDArray[np.float64]:
        """Read the cells as finite numbers.

        Parameters
        ----------
        unit : str, optional
            The unit wanted; ``""`` for a pure number. By default, the column's own.
        assume : str, optional
            The unit of a column that states none. Without it such a column is refused, unless a
            pure number is wanted.
        option : str, optional
            The option that states the unit, for messages to name.

        Returns
        -------
        ndarray
            A value for each row, in `unit`.

        Raises
        ------
        InputError
            If a cell is not a number, or the unit is missing or of another kind.
        """
        percent = None if self._unit == "%" else self.unit == "%"
        with self._located():
            values = parse(self._chunks(), self._decimal.of(self._chunks()), percent=percent)
            if self._meaning:
                values = self._as_meant(values, self._meaning)
            if unit is None:
                return values
            if unit and not self.unit and assume is None:
                raise InputError(f"has no unit; {self._advice(unit, option)}")
            return converted(values, self.unit or assume or "", unit)

    def fractions(self, *, assume: str | None = None, option: str = "") -> NDArray[np.float64]:
        """Read the cells as shares of a whole, from fractions or percentages: 40% is 0.4.

        Parameters
        ----------
        assume : {"%", "-"}, optional
            The unit of a column that states none. Without it such a column holds fractions.
        option : str, optional
            The option that states the unit, for messages to name.

        Returns
        -------
        ndarray
            A fraction for each row.

        Raises
        ------
        InputError
            If a value is above 1 and no unit says whether it is a percentage.
        """
        values = self.numbers("", assume=assume)
        if not self.unit and assume is None:
            self.require(values <= 1, f"may be a percentage; if so, {self._advice('%', option)}")
        return values

    def texts(self, *, allow_empty: bool = False) -> list[str]:
        """Read the cells as trimmed text.

        Parameters
        ----------
        allow_empty : bool
            Whether an empty cell is allowed.

        Returns
        -------
        list of str
            The text of each row.
        """
        spellings, index = self._distinct(allow_empty)
        return [spellings[place] for place in index.tolist()]

    def groups(self, *, allow_empty: bool = False) -> tuple[list[str], NDArray[np.intp]]:
        """Group the rows by label.

        Labels that differ only in letter case or spacing are one, under its first spelling.

        Parameters
        ----------
        allow_empty : bool
            Whether an empty cell is allowed.

        Returns
        -------
        labels : list of str
            In order of appearance.
        index : ndarray of int
            For each row, the index of its label.
        """
        spellings, index = self._distinct(allow_empty)
        firsts: dict[str, tuple[int, str]] = {}
        places = [firsts.setdefault(folded(s), (len(firsts), s))[0] for s in spellings]
        return [label for _, label in firsts.values()], np.array(places, np.intp)[index]

    def dates(self, *, day_first: bool | None = None) -> NDArray[np.datetime64]:
        """Read the cells as dates and times.

        Parameters
        ----------
        day_first : bool, optional
            Whether 01/02/2024 is in February. By default this comes from a heading that ends in a
            pattern such as ``[DD/MM/YYYY]``, or from a day past the 12th.

        Returns
        -------
        ndarray of datetime64
            To the second.

        Raises
        ------
        InputError
            If a cell is not a date, or the order of day and month is unknown.
        """
        order = order_stated(self._unit) if day_first is None else day_first
        with self._located():
            return parse_dates(self.texts(), order)

    def require(self, holds: ArrayLike, cause: str) -> None:
        """Refuse the first row that breaks a condition.

        Parameters
        ----------
        holds : array_like of bool
            The condition, for each row.
        cause : str
            What the message says after the cell's text, such as ``"must be above 0"``.

        Raises
        ------
        InputError
            If `holds` is false for any row.
        """
        failing = np.flatnonzero(np.logical_not(holds))
        if failing.size:
            index = int(failing[0])
            raise self.error(f"{quoted(self._cell(index))} {cause}", index)

    def error(self, cause: str, index: int | None = None) -> InputError:
        """Make an error that names the file and this column.

        Parameters
        ----------
        cause : str
            What is wrong.
        index : int, optional
            The index of the value at fault, from 0. The error then names its row in the file.

        Returns
        -------
        InputError
            For the caller to raise.
        """
        column = f"column {self.name!r}" if self.name else f"column {self.number}"
        row = "" if index is None else f"row {self.rows[index]}, "
        return InputError(cause, key=row + column, file=self.file)

    def _are_large(self) -> bool:
        """Whether most numbers are too large for logarithms; a few such may only be slips."""
        try:
            values = self.with_gaps(Column.numbers)
        except InputError:  # The cell is refused when the column is read.
            return False
        return bool(np.sum(np.abs(values) > _MOST_DECADES) > np.sum(np.isfinite(values)) / 2)

    def _as_meant(self, values: NDArray[np.float64], meaning: Meaning) -> NDArray[np.float64]:
        if meaning.base:
            plausible = np.abs(values) * math.log10(meaning.base) <= _MOST_DECADES
            self.require(plausible, "is too large for the logarithm that the heading says it is")
            values = meaning.base**values
        with np.errstate(over="ignore"):
            values = values * math.prod(factor for factor, _ in meaning.factors)
        self.require(np.isfinite(values), "is too large")
        return values

    def _restated(self, title: str) -> "Column":
        """Give the column the heading that the user stated; a plain unit in the file stays."""
        stated = heading(title)
        if not stated[1] and is_plain_unit(self._unit) and self._unit != "-":
            stated = heading(title, self._unit)
        stated.replaces = self.heading
        return attrs.evolve(self, name=stated[0], unit=stated[1], heading=stated)

    def _require_calculated(self) -> None:
        for index, cell in enumerate(self._cells()):
            if cell == UNCALCULATED:
                raise self.error(NO_RESULT, index)

    def _cells(self) -> Iterator[Cell]:
        return itertools.chain.from_iterable(self._chunks())

    def _cell(self, index: int) -> Cell:
        return next(itertools.islice(self._cells(), index, None))

    def _distinct(self, allow_empty: bool) -> tuple[list[str], NDArray[np.intp]]:
        """Return the text of each different cell, and for each row the index of its own."""
        places: dict[Cell, int] = {}
        found = (places.setdefault(cell, len(places)) for cell in self._cells())
        index = np.fromiter(found, np.intp, len(self))
        spellings = [text(cell) if cell == cell else "" for cell in places]  # NaN is a frame's gap.
        if not allow_empty and "" in spellings:
            raise self.error("is empty", int(np.argmax(index == spellings.index(""))))
        if not allow_empty and UNCALCULATED in spellings:
            self._require_calculated()
        return spellings, index

    def _only(self, keep: NDArray[np.bool_]) -> "Column":
        def chunks() -> Iterator[Chunk]:
            wanted = iter(keep.tolist())
            return (list(itertools.compress(chunk, wanted)) for chunk in self._chunks())

        return attrs.evolve(self, rows=self.rows[keep], chunks=chunks)

    def _advice(self, unit: str, option: str) -> str:
        header = f"write the header as '{self.name or 'name'} [{unit}]'"
        return f"{header}, or give the unit with {option}" if option else header

    @contextmanager
    def _located(self) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise self.error(error.cause, error.index) from None
        except InputError as error:
            raise error if error.key else self.error(error.cause) from None
