"""Tables in xlsx workbooks."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError, unknown
from moorwise.tables._body import Body, Sieve
from moorwise.tables._cells import UNCALCULATED, Cell, Percent, folded, is_number
from moorwise.tables._layout import Layout, Row, find_layout
from moorwise.tables._merged import Span, fill_merged_cells, join_merged_headings
from moorwise.tables._screening import name_samples

MOST_UNPACKED_BYTES = 250_000_000
MOST_CELLS = 5_000_000

_TOP_ROWS = 200
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
# The end of a formula, then a saved result other than 0.
_RESULT = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\s[^<>]*/>)\s*<(?:\w+:)?v>(?![0.]*<)")
_LITERAL = re.compile(r'"[^"]*"|\\.')

Zeros = dict[int, set[int]]
"""For the place of a column, the rows whose formulas have a saved 0 that may be no result."""


def read_workbook(data: bytes, sheet: str | int | None) -> Body:
    """Lay out the table on one sheet: the one named, or the only one that holds numbers."""
    rows, merged, zeros = read_rows(data, sheet)
    width = max((len(row.cells) for row in rows), default=0)
    _refuse_too_many(width * len(rows))
    cells = {row.number: [*row.cells, *[""] * (width - len(row.cells))] for row in rows}
    join_merged_headings(cells, merged)
    rows = [Row(number, each) for number, each in cells.items()]
    layout = _layout([row for row in rows if not row.is_blank])
    fill_merged_cells(cells, merged, layout.first_row)
    # Remarks beside the table are harmless here, as no separator can have shifted a cell.
    used = (Row(row.number, row.cells[: len(layout.headings)]) for row in rows)
    sieve = Sieve(layout)
    body = list(sieve.data(row for row in used if row.number >= layout.first_row))
    numbers = np.array([row.number for row in body], np.int64)
    return Body(
        headings=layout.headings,
        rows=numbers,
        chunks=lambda place: [[row.cells[place] for row in body]],
        decimal=layout.decimal,
        notes=sieve.notes(),
        doubts={
            place: Doubt(
                f"has a formula saved as 0 in {name_samples(found, numbers)}, and the workbook "
                "asks to be recalculated; if 0 is wrong, recalculate it and save it again"
            )
            for place, listed in zeros.items()
            if (found := np.flatnonzero(np.isin(numbers, list(listed)))).size
        },
    )


def read_rows(data: bytes, sheet: str | int | None) -> tuple[list[Row], list[Span], Zeros]:
    """Read the rows of that sheet as they stand, its merged ranges, and its doubtful zeros."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl's are about styles and charts.
            _refuse_oversize(data)
            return _read_sheet(data, sheet)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in zip, XML or openpyxl, in many ways.
        raise InputError(f"is not a readable xlsx workbook: {error}") from None


def _layout(rows: list[Row]) -> Layout:
    """Find the layout from the top rows; the data must start among them."""
    top = rows[:_TOP_ROWS]
    if all(len(row.values) < 2 for row in top):
        # No table is in sight, so look further down for a row of numbers under a row of names.
        for above, first in itertools.pairwise(rows[_TOP_ROWS - 1 :]):
            if first.values and not above.values and first.filled == above.filled:
                raise first.error(
                    f"the data must start within the first {_TOP_ROWS} rows that are not empty; "
                    "move the text above them to another sheet"
                )
    return find_layout(top)


def _refuse_oversize(data: bytes) -> None:
    # zipfile never unpacks more than the size that the archive declares.
    size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    if size > MOST_UNPACKED_BYTES:
        raise InputError(
            f"unpacks to {size:,} bytes; the limit is {MOST_UNPACKED_BYTES:,}: save it as CSV"
        )


def _refuse_too_many(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"the sheet spans over {MOST_CELLS:,} cells: save it as CSV")


def _read_sheet(data: bytes, sheet: str | int | None) -> tuple[list[Row], list[Span], Zeros]:
    """Read the rows, with each formula replaced by its saved result."""
    from openpyxl.utils import range_boundaries

    written = _choose(_sheets(data, results=False), sheet)
    archive = zipfile.ZipFile(io.BytesIO(data))
    scanned = dict(_scan(written))
    cells = {number: [_cell(cell) for cell in row] for number, row in scanned.items()}
    zeros: Zeros = {}
    if any(cell.data_type == "f" for row in scanned.values() for cell in row):
        # A program that cannot calculate saves 0 for each formula, and asks the next one to do it.
        books = (name for name in archive.namelist() if name.endswith("workbook.xml"))
        pending = any(_RECALCULATE.search(archive.read(name)) for name in books)
        # Other results show that it was calculated, unless such a program was handed just those.
        sheets = (name for name in archive.namelist() if re.search(r"worksheets/.*\.xml$", name))
        never = pending and not any(_RESULT.search(archive.read(name)) for name in sheets)
        saved = next(s for s in _sheets(data, results=True) if s.title == written.title)
        saved.reset_dimensions()
        for number, results in zip(range(1, max(scanned) + 1), saved.iter_rows(), strict=False):
            for place, cell in enumerate(scanned.get(number, ())):
                if cell.data_type == "f":
                    cells[number][place] = _result(results[place], never)
                    if pending and cells[number][place] == 0:
                        zeros.setdefault(place, set()).add(number)
    # In read-only mode openpyxl does not list the merged ranges.
    references = _MERGE.findall(archive.read(written._worksheet_path))
    corners: list[Any] = [range_boundaries(reference.decode()) for reference in references]
    spans = [Span(top, bottom, left - 1, right - 1) for left, top, right, bottom in corners]
    _refuse_too_many(sum(span.bottom - span.top + 1 for span in spans))
    # One empty row stands for each gap, since a note after a gap is a footer.
    gaps: dict[int, list[Cell]] = {number + 1: [] for number in cells}
    return [Row(*item) for item in sorted((gaps | cells).items())], spans, zeros


def _sheets(data: bytes, *, results: bool) -> list[Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    return list(book.worksheets)


def _scan(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Yield each row that holds something, up to its last value: a style alone is nothing."""
    sheet.reset_dimensions()  # Some writers declare too few rows, which would cut the table short.
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += max(len(row), 1)
        _refuse_too_many(cells)
        if row and (filled := [k for k, cell in enumerate(row) if cell.value is not None]):
            yield number, row[: filled[-1] + 1]


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    if wanted is not None:
        named = [sheet for sheet in sheets if folded(sheet.title) == folded(str(wanted))]
        numbered = [sheet for n, sheet in enumerate(sheets, 1) if str(n) == str(wanted)]
        if not named + numbered:
            raise InputError(unknown("sheet", wanted, [sheet.title for sheet in sheets]))
        return (named + numbered)[0]
    used = [sheet for sheet in sheets if sheet.sheet_state == "visible" and _has_numbers(sheet)]
    if len(used) > 1:
        raise InputError(
            f"has several sheets ({', '.join(sheet.title for sheet in used)}); choose one with "
            "--sheet (`sheet` in a case file)"
        )
    if not used:
        raise InputError("has no visible sheet with numbers")
    return used[0]


def _has_numbers(sheet: Any) -> bool:
    cells = (cell for _, row in _scan(sheet) for cell in row)
    return any(cell.data_type == "f" or is_number(_cell(cell)) for cell in cells)


def _result(saved: Any, never_calculated: bool) -> Cell:
    """Return a formula's saved result. One that is missing is refused only if it is used."""
    is_missing = saved.value is None and saved.data_type == "n"
    is_placeholder = never_calculated and saved.value == 0 and saved.data_type == "n"
    return UNCALCULATED if is_missing or is_placeholder else _cell(saved)


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" not in cell.number_format:
        return float(value)
    # A quoted percent sign in a format is only a label: it does not scale the number.
    scaled = "%" in _LITERAL.sub("", cell.number_format)
    return Percent(f"{value * 100:.15g}" if scaled else value)
