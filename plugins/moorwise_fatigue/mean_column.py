"""The column of mean tensions that a load's table may have."""

from pathlib import Path

import attrs

from moorwise import Array, InputError, units
from moorwise.tables import Table
from moorwise_fatigue.mean_load import UnreadMeans

_LOADS = ("tension", "load", "force", "effective tension", "line tension", "fairlead tension")
_HEADINGS = (
    *(f"{mean} {load}" for load in _LOADS for mean in ("mean", "average", "avg")),
    *(f"{load} mean" for load in _LOADS),
)
_IF_A_FORCE = ("mean", "cycle mean", "T mean", "mean T")  # These may be of a stress or a period.


@attrs.frozen(eq=False)
class MeanColumn:
    """The mean tension of each row, in kN, or the `fault` that kept the column from being read.

    Most curves do not need the mean, so the fault is raised only when the values are asked for.
    """

    values: Array | None = None
    fault: InputError | None = None

    def get(self) -> Array | None:
        """Return the values; None if the table has no such column."""
        if self.fault is not None:
            raise UnreadMeans(self.fault.cause, key=self.fault.key, file=Path(self.fault.file).name)
        return self.values


def read_means(
    table: Table, read: dict[str, str], unit: str | None = None, chosen: str | None = None
) -> MeanColumn:
    """Read the column, in `unit` if its heading has none, and note how in `read`."""
    try:
        column = table.find(_HEADINGS, chosen, required=False)
        if column is None:
            column = table.find(_IF_A_FORCE, required=False)
            if column is None or not units.convertible(column.unit or unit or "", "kN"):
                return MeanColumn()
        column = column.read_as("mean tension")
        column = column if column.unit else column.with_unit(unit)
        values = column.numbers("kN")
        column.require(values >= 0, "must not be negative")
    except InputError as fault:
        if chosen is not None:
            raise
        return MeanColumn(fault=fault)
    read[column.heading] = column.describe("kN")
    return MeanColumn(values)
