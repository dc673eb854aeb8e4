"""A table: its columns by name, and a choice of its rows."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, overload

import attrs
import numpy as np

from moorwise._base.errors import InputError, unknown
from moorwise.tables._body import Body
from moorwise.tables._cells import UNCALCULATED, folded, key, plain
from moorwise.tables._column import Column
from moorwise.tables._headings import Heading, heading, without_symbol
from moorwise.tables._numbers import DecimalMark
from moorwise.tables._vocabulary import Aliases


@attrs.frozen(eq=False)
class Table:
    """The columns of a file or data frame, each with at least one row.

    Parameters
    ----------
    file : str
        The file's path; empty for a data frame.
    columns : tuple of Column
        From left to right.
    notes : tuple of str
        Which rows were left out, such as a total, and why; and a `Doubt` for a title such as "in
        thousands". Pass these on to the user as warnings.
    """

    file: str
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.columns[0])

    @overload
    def find(
        self,
        aliases: Aliases,
        chosen: str | int | None = None,
        *,
        required: Literal[True] = True,
        option: str = "",
        otherwise: Sequence[Aliases] = (),
    ) -> Column: ...
    @overload
    def find(
        self,
        aliases: Aliases,
        chosen: str | int | None = None,
        *,
        required: bool,
        option: str = "",
        otherwise: Sequence[Aliases] = (),
    ) -> Column | None: ...
    def find(
        self,
        aliases: Aliases,
        chosen: str | int | None = None,
        *,
        required: bool = True,
        option: str = "",
        otherwise: Sequence[Aliases] = (),
    ) -> Column | None:
        """Find a column by its name, whatever the letter case and punctuation.

        Parameters
        ----------
        aliases : sequence of str or re.Pattern
            The column's usual names. A pattern is searched for in the name, in lower case and with
            spaces for its punctuation.
        chosen : str or int, optional
            The user's own choice, a name or a number from 1. It replaces the aliases.
            ``"3 as cycles per year"`` also replaces the heading of that column.
        required : bool
            Whether a table without the column is refused.
        option : str, optional
            The option that gives `chosen`, for messages to name.
        otherwise : sequence of sequences, optional
            Looser aliases. Where no column matches, each list is tried in turn.

        Returns
        -------
        Column or None
            None if there is no such column and none is required.

        Raises
        ------
        InputError
            If several columns match, or a required or chosen one is missing.
        """
        names = [aliases] if isinstance(aliases, str) else list(aliases)
        if chosen is None:
            found = next(filter(None, map(self._known_as, [names, *otherwise])), [])
        else:
            found = self._chosen(str(chosen).strip())
        if len(found) == 1:
            return found[0]
        wanted = str(names[0]) if chosen is None else chosen
        if found:
            listed = " and ".join(f"{column.number} ({column.name})" for column in found)
            advice = f"choose one with {option}" if option else "rename one"
            raise self.error(f"columns {listed} could each be {wanted!r}; {advice}")
        if chosen is None and not required:
            return None
        advice = f". Choose it with {option}" if option and chosen is None else ""
        raise self.error(self._missing(wanted) + advice)

    def where(self, column: Column, values: Iterable[str]) -> "Table":
        """Keep the rows that have certain labels.

        Parameters
        ----------
        column : Column
            The column of labels.
        values : iterable of str
            The labels to keep, in any letter case.

        Returns
        -------
        Table
            Those rows, with the numbers that they have in the file.

        Raises
        ------
        InputError
            If one of `values` does not occur.
        """
        labels, index = column.groups(allow_empty=True)
        if UNCALCULATED in labels:
            column._require_calculated()
        places = {folded(label): place for place, label in enumerate(labels)}
        wanted = [values] if isinstance(values, str) else list(values)
        for value in wanted:
            if folded(value) not in places:
                raise column.error(unknown("value", value, filter(None, labels)))
        keep = np.isin(index, [places[folded(value)] for value in wanted])
        if not keep.any():
            raise column.error("no value was chosen, so no row is left")
        return attrs.evolve(self, columns=tuple(each._only(keep) for each in self.columns))

    def error(self, cause: str, index: int | None = None) -> InputError:
        """Make an error that names the file.

        Parameters
        ----------
        cause : str
            What is wrong.
        index : int, optional
            The index of the row at fault, from 0. The error then names its number in the file.

        Returns
        -------
        InputError
            For the caller to raise.
        """
        row = "" if index is None else f"row {self.columns[0].rows[index]}"
        return InputError(cause, key=row, file=self.file)

    def _known_as(self, aliases: Aliases) -> list[Column]:
        keys = {key(alias) for alias in aliases if isinstance(alias, str)} - {""}
        patterns = [alias for alias in aliases if not isinstance(alias, str)]
        return [
            column
            for column in self.columns
            if keys
            & {key(column.name), key(column.name + column._unit), without_symbol(column.name)}
            or any(pattern.search(plain(column.name)) for pattern in patterns)
        ]

    def _chosen(self, name: str) -> list[Column]:
        if name.isdecimal():
            return [column for column in self.columns if str(column.number) == name]
        spellings: tuple[Callable[[str], str], ...] = (str, folded)
        for spelt in spellings:
            if found := [column for column in self.columns if spelt(column.name) == spelt(name)]:
                return found
        found = self._known_as([name])
        found = found or [
            column for column in self.columns if folded(column.heading) == folded(name)
        ]
        original, _, title = name.rpartition(" as ")
        if original and not found:
            return [column._restated(title) for column in self._chosen(original.strip())]
        return found

    def _missing(self, wanted: str | int) -> str:
        names = [column.name for column in self.columns if column.name]
        count = len(self.columns)
        if str(wanted).strip().isdecimal():
            return f"has no column {wanted}; its columns are numbered 1 to {count}"
        if not names:
            return f"has no header to find {wanted!r} in; its columns are numbered 1 to {count}"
        return unknown("column", wanted, names)


def assemble(body: Body, file: str, decimal: str | None) -> Table:
    """Make a table of what a source handed over; `decimal` is the mark that the user stated."""
    if not len(body.rows) or not body.headings:
        raise InputError("has no rows of data" if file else "the data frame is empty")
    mark = DecimalMark(decimal, body.decimal, body.point_is_decimal)
    columns = (
        Column(
            title[0],
            place + 1,
            file,
            body.rows,
            title[1],
            functools.partial(body.chunks, place),
            mark,
            title if isinstance(title, Heading) else heading(*title),
            doubt=body.doubts.get(place, ""),
        )
        for place, title in enumerate(body.headings)
    )
    return Table(file, tuple(columns), tuple(body.notes))
