"""Tables of tests in which a row stands for several specimens."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from moorwise import units
from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError
from moorwise.tables._cells import plain
from moorwise.tables._column import Column
from moorwise.tables._table import Table

MOST_SPECIMENS = 1_000_000

_OPTION = "--count-column"
_TESTS = r"(?:specimens|samples|tests|ropes|yarns|pieces|pcs|items|units|results|observations|obs)"
_COUNT = re.compile(
    rf"(?:(?:specimen|sample|test|rope) )?(?:counts?|quantity|qty)|(?:sample|group) size"
    rf"|(?:(?:number|num|no|nr|n|count|qty|quantity) ?)(?:of ?)?(?:\w+ )?"
    rf"(?:{_TESTS}|repeats|replicates|repetitions|tested)(?: tested)?"
    rf"|{_TESTS} (?:count|tested)|multiplicity|anzahl(?: proben)?|antall"
    r"|(?:number|no|nr) of (?:run ?outs|failures)"
)
# These may as well number the specimens, or hold something else.
_PERHAPS_COUNT = re.compile(
    rf"{_TESTS}|repeats|replicates|repetitions|reps|occurrences|n|number|num|no|nr|weights?"
)
# Statistics packages call a count so, but in a fatigue test it is usually that of the loading.
_FREQUENCY = re.compile(r"freq(?:uency)?")


def count_specimens(
    table: Table, chosen: str | int | None = None, *, used: Sequence[Column] = ()
) -> tuple[NDArray[np.intp], Column | None, list[str]]:
    """Find how many specimens each row of a table of tests stands for.

    Parameters
    ----------
    table : Table
        The tests.
    chosen : str or int, optional
        The column that counts them, by name or number; ``"none"`` if each row is one test. By
        default it is found by a heading such as ``count`` or ``number of specimens``.
    used : sequence of Column, optional
        Columns that hold something else.

    Returns
    -------
    counts : ndarray of int
        For each row, to pass to `numpy.repeat`.
    column : Column or None
        The column that they came from, if any.
    warnings : list of str
        Doubts about a column that may or may not count specimens.

    Raises
    ------
    InputError
        If a count is not a whole number from 1, or they sum to over a million.
    """
    ones = np.ones(len(table), np.intp)
    if str(chosen).lower() == "none" and chosen is not None:
        return ones, None, []
    taken = {column.number for column in used}
    if chosen is not None:
        column = table.find([], chosen, option=_OPTION)
        if column.number in taken:
            raise column.error("cannot count the specimens and hold something else too")
        return *_counts(column), []
    free = [c for c in table.columns if c.number not in taken and not _has_dimension(c)]
    sure = [c for c in free if _COUNT.fullmatch(plain(c.name))]
    if len(sure) > 1:
        raise sure[1].error(f"and {sure[0].name!r} could each count specimens; give {_OPTION}")
    if sure and not _is_serial(sure[0]):
        return *_counts(sure[0]), []
    for column in sure or filter(_may_count, free):
        start = f"the column {column.heading!r} "
        if _FREQUENCY.fullmatch(plain(column.name)) or _may_be_labels(column):
            doubt = f"may count specimens, but each row is taken as one test; see {_OPTION}"
            return ones, None, [Doubt(start + doubt)]
        doubt = f"is taken to count the specimens of each row; if it does not, give {_OPTION} none"
        return *_counts(column), [Doubt(start + doubt)]
    return ones, None, []


def _counts(column: Column) -> tuple[NDArray[np.intp], Column]:
    column = column.read_as("number of specimens", option=_OPTION)
    way_on = f"if the column does not count specimens, give {_OPTION} none"
    try:
        counts = column.numbers("")
    except InputError as error:
        raise InputError(f"{error.cause}; {way_on}", key=error.key, file=error.file) from None
    column.require((counts >= 1) & (counts % 1 == 0), f"must be a whole number from 1; {way_on}")
    if counts.sum() > MOST_SPECIMENS:
        raise column.error(f"counts over {MOST_SPECIMENS:,} specimens; {way_on}")
    return counts.astype(np.intp), column


def _has_dimension(column: Column) -> bool:
    """Whether a column that is named like a count is a length or a mass, as a sample's size is."""
    is_named_so = column.unit and _COUNT.fullmatch(plain(column.name))
    return bool(is_named_so) and any(units.convertible(column.unit, unit) for unit in ("m", "kg"))


def _is_serial(column: Column) -> bool:
    """Whether the column numbers four or more rows 1, 2, 3, ..."""
    return len(column) > 3 and column.texts() == [str(k + 1) for k in range(len(column))]


def _may_count(column: Column) -> bool:
    """Whether a vague heading stands over whole numbers that repeat, as counts do."""
    name = plain(column.name)
    is_frequency = _FREQUENCY.fullmatch(name)
    if column.unit not in ("", "-") or not (is_frequency or _PERHAPS_COUNT.fullmatch(name)):
        return False
    try:
        values = column.numbers()
    except InputError:
        return False
    whole = np.all((values >= 1) & (values % 1 == 0)) and 1 < values.max() <= MOST_SPECIMENS
    return bool(whole and len(set(values)) < len(values) and (1 in values or not is_frequency))


def _may_be_labels(column: Column) -> bool:
    """Whether the numbers climb from 1 in ones, or few are 1 under a heading in the singular."""
    values = column.numbers()
    steps = np.diff(values, prepend=0)
    climbs = np.all((steps == 0) | (steps == 1) | (values == 1))
    return bool(climbs or (np.mean(values == 1) < 0.5 and not plain(column.name).endswith("s")))
