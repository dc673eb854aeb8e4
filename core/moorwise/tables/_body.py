"""The rows below the header: which are data, which may be left out, and which are refused."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from moorwise.tables._cells import Cell, is_value, quoted, text
from moorwise.tables._headings import Heading
from moorwise.tables._layout import Layout, Row
from moorwise.tables._remarks import Remark, doubt_remarks
from moorwise.tables._screening import name_samples

_SUM = r"(?:(?:grand |sub-? ?)?totals?|totalt|sum(?:me|ma)?|gesamt|σ|∑)"
_TOTAL = re.compile(rf"{_SUM}(?: ?[:=.]| \(.*\)| of .*| all\b.*)?", re.IGNORECASE)
_STATISTIC = re.compile(r"(?:mean|average|avg|m(?:in|ax)(?:imum)?|st\.? ?d\w*|count)\W*", re.I)
_MOST_COMMENTS = 1000  # That are searched for what they say of the numbers.

Chunk = Sequence[Cell] | NDArray[np.float64]
"""Some consecutive cells of one column. Long columns are handled a chunk at a time."""


@attrs.frozen
class Body:
    """A table as its source hands it over, with no cell interpreted yet."""

    headings: Sequence[tuple[str, str]]
    rows: NDArray[np.int64]
    chunks: Callable[[int], Iterable[Chunk]]
    """Gives the cells of the column at a place, from 0."""
    decimal: str | None = None
    """The mark to take for a column whose own numbers prove neither."""
    point_is_decimal: bool = False
    """Whether ``1.250`` is 1.25 when nothing says otherwise, as between commas."""
    notes: Sequence[str] = ()
    doubts: Mapping[int, str] = attrs.Factory(dict)
    """What is doubtful in the column at a place, which matters only if that column is used."""


@attrs.define
class Sieve:
    """Lets the rows of data through, and keeps a note of any footer that it leaves out."""

    layout: Layout
    footer: list[Row] = attrs.Factory(list)
    commented: list[int] = attrs.Factory(list)
    """The numbers of the comments that look like rows of data."""
    _comments: list[Remark] = attrs.Factory(list)
    _after_blank: bool = False

    @property
    def sure_start(self) -> str:
        """How a row starts if it needs no closer look: a number, or a label and then a number."""
        labelled = rf"|(?i:(?!{_SUM}\b))\w[^\n]*?[,;|\t ][-+]?\d"
        label = "" if 0 in self.layout.numeric else labelled
        return rf" *(?:[-+]?\.?\d{label})"

    def data(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Yield the data among `rows`, each with one cell a column."""
        width, start = len(self.layout.headings), re.compile(self.sure_start)
        for row in rows:
            sure = len(row.cells) == width and start.match(",".join(map(str, row.cells)))
            if sure and not self.footer:
                self._after_blank = False
                yield row
            elif row.is_blank:
                self._after_blank = True
            elif self._is_comment(row):
                if len(row.cells) >= width and row.values & self.layout.numeric:
                    self.commented.append(row.number)
                elif len(self._comments) < _MOST_COMMENTS:
                    self._comments.append(row.remark)
            elif self._is_footer(row):
                self.footer.append(row)
            else:
                self._after_blank = False
                yield self._fitted(row)

    def notes(self) -> list[str]:
        """Say which rows were left out and why, and doubt any remark that bears on the numbers."""
        notes = [
            f"row {row.number} ({quoted(row.cells[row.filled[0]])}) was left out as a footer"
            for row in self.footer
        ]
        if self.commented:
            rows = name_samples(np.arange(len(self.commented)), self.commented)
            notes.insert(0, f"{rows}: commented out, and so left out")
        remarks = [*self.layout.titles, *self._comments, *(row.remark for row in self.footer)]
        headings = [h.written for h in self.layout.headings if isinstance(h, Heading)]
        return [*notes, *doubt_remarks(remarks, headings)]

    def _is_comment(self, row: Row) -> bool:
        if not row.is_marked or (self.layout.hash_labels and row.values):
            return False
        if not row.is_comment:
            raise row.error(
                "begins with # but looks like data; remove the #, or put a space after it to "
                "leave the row out"
            )
        return True

    def _is_footer(self, row: Row) -> bool:
        place, cell = next((i, cell) for i, cell in enumerate(row.cells) if text(cell))
        if not isinstance(cell, str) or is_value(cell):
            return False
        label, among_numbers = text(cell), place in self.layout.numeric
        if _TOTAL.fullmatch(label) or (among_numbers and _STATISTIC.fullmatch(label)):
            return True
        # A lone word may be a note, or all that is left of a row that was cut off.
        is_note = len(self.layout.headings) > 1 and label[0].isalpha() and len(row.filled) == 1
        is_sentence = ":" in label or len(label.split()) > 3
        return is_note and (among_numbers or (self._after_blank and is_sentence))

    def _fitted(self, row: Row) -> Row:
        if self.footer:
            label = quoted(self.footer[0].cells[self.footer[0].filled[0]])
            raise self.footer[0].error(
                f"{label} is a total or a note in the midst of the data; delete the row, or "
                "start it with '# ' to make it a comment"
            )
        width, count = len(self.layout.headings), len(row.cells)
        if count < width:
            raise row.error(f"has {count} of the table's {width} cells; is it cut off?")
        if any(map(text, row.cells[width:])):
            raise row.error(
                f"has {row.filled[-1] + 1} cells, but the table has {width} columns; a number "
                "or text that holds the separator needs quotes"
            )
        return Row(row.number, row.cells[:width])
