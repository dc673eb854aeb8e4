"""The count of one record, for the terminal, as JSON, and as a histogram file."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from moorwise import Doubt, Finding, Grid, InputError, Record, Summary, units
from moorwise.figures import new_axes, with_legend
from moorwise.tables import write_csv
from moorwise_records.adequacy import assess, dominance_doubts, length_doubts
from moorwise_records.channels import Channel
from moorwise_records.counting import STANDARD, Cycles, rainflow

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BINS = 10


@attrs.frozen
class Count:
    """The `cycles` of part of a record, weighed with the slope `m`; in the file's unit."""

    part: Record
    cycles: Cycles
    m: float
    columns_read: dict[str, str]
    warnings: Sequence[str]

    def __attrs_post_init__(self) -> None:
        if self.cycles.total and not 0 < self.cycles.moment(self.m) < math.inf:
            raise InputError(f"the moment with m = {self.m:g} is beyond the range of a number")

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `moorwise cycles`."""
        return {
            "channel": self.part.channel,
            "unit": self.part.unit,
            "samples": len(self.part.values),
            "duration": self.part.duration,
            "min": float(self.part.values.min()),
            "max": float(self.part.values.max()),
            "cycles": self.cycles.total,
            "m": self.m,
            "moment": self.cycles.moment(self.m),
            "histogram": self._bins(),
            "columns_read": self.columns_read,
            "warnings": list(map(str, self.warnings)),
        }

    def summary(self, source: str, saved: Path | None) -> Summary:
        """Word the count of the file `source`, and say where its histogram was `saved`."""
        found, unit = self.to_dict(), self.part.unit or "(no unit stated)"
        span = f" over {found['duration']:,g} s" if found["duration"] else ""
        findings = [
            f"{found['samples']:,} samples{span}, from {found['min']:g} to {found['max']:g} {unit}",
            f"{found['cycles']:,.1f} cycles; Σ n·range^{self.m:g} = {found['moment']:.6g}",
            *([f"Wrote {saved}: {self._contents()}"] if saved else []),
        ]
        rows = [
            (row["lower"], row["upper"], f"{row['cycles']:,.1f}", f"{row['share']:.1%}")
            for row in found["histogram"]
        ]
        columns = ("range from", "to", "cycles", "share of the moment")
        read = Grid("Columns read", ["Heading", "Read as"], list(self.columns_read.items()))
        return Summary(
            title=f"Rainflow count of {self.part.channel} in {source}",
            findings=[Finding(text) for text in findings],
            warnings=self.warnings,
            tables=[Grid("", columns, rows), read] if rows else [read],
            subjects=[self],
            method=["Rainflow counting, unbinned, with the end points, and the residue as halves."],
            sources=[STANDARD],
        )

    def save(self, path: Path) -> None:
        """Write each range with its count, and its cycles a year if the length is known."""
        cycles = self.cycles.merged()
        heading = f"range [{self.part.unit}]" if self.part.unit else "range"
        columns = {heading: cycles.ranges, "counted in record": cycles.counts}
        if self.part.duration:
            columns["cycles per year"] = cycles.counts * units.SECONDS_PER_YEAR / self.part.duration
        write_csv(path, columns)

    def _contents(self) -> str:
        if self.part.duration:
            return "each range, its count, and its cycles a year if this sea state lasted all year"
        return "each range and its count; give --duration for cycles a year too"

    def _bins(self) -> list[dict[str, float]]:
        """Make equal bins up to the largest range, for display; no result depends on them."""
        ranges, counts = self.cycles.ranges, self.cycles.counts
        if not len(ranges):
            return []
        relative, edges = ranges / ranges.max(), np.linspace(0, 1, _BINS + 1)
        damage = counts * relative**self.m
        cycles = np.histogram(relative, edges, weights=counts)[0]
        shares = np.histogram(relative, edges, weights=damage / damage.sum())[0]
        rows = np.column_stack(
            [edges[:-1] * ranges.max(), edges[1:] * ranges.max(), cycles, shares]
        )
        keys = ("lower", "upper", "cycles", "share")
        return [dict(zip(keys, row, strict=True)) for row in rows.tolist()]


def count_record(record: Record, part: Record, m: float) -> Count:
    """Count the window `part` of a record, and judge whether it can stand for a sea state."""
    cycles = rainflow(part.values)
    seeds = [assess(part, cycles)]
    warnings = [*part.notes, *length_doubts(seeds), *dominance_doubts(seeds, [1])]
    if not cycles.total:
        warnings.append(Doubt("the channel is constant, so has no cycles"))
    return Count(part, cycles, m, columns_read(record, part), warnings)


def columns_read(record: Record, part: Record, wanted: str | None = None) -> dict[str, str]:
    """Say how a record's channel and time were read, for its window `part` in a `wanted` unit."""
    values = record.read_as or "signal" + f", in {record.unit}" * bool(record.unit)
    if not record.unit:
        values += f", in {part.unit} as stated" if part.unit else ", with no unit"
    if wanted and part.unit and (scale := units.conversion(part.unit, wanted)[0]) != 1:
        values += f", × {scale:.4g} to {wanted}"
    time = "none found" if part.time is None else f"from {part.time_source or 'the file'}"
    return {part.channel: values, "(time)": time}


def channel_summary(source: str, channels: Sequence[Channel]) -> Summary:
    """List the channels of the file `source`."""
    rows = [(str(number), name, unit or "") for number, name, unit in channels]
    return Summary(
        title=f"Channels of {source}",
        findings=[Finding("Choose one with --channel, by its name or its number")],
        tables=[Grid("", ("number", "name", "unit"), rows, detail=False)],
    )


def cycles_by_range(subject: object) -> "Figure | None":
    """Draw the exceedance curve of a count's ranges; None for any other subject."""
    if not isinstance(subject, Count) or not subject.cycles.total:
        return None
    cycles, part = subject.cycles.merged(), subject.part
    # A few thousand steps draw the same line as a million; the largest ranges are all kept.
    shown = np.unique(np.geomspace(1, len(cycles.ranges), 2000).round().astype(int)) - 1
    exceeded = np.cumsum(cycles.counts[::-1])
    title, unit = f"{part.channel}: cycles by range", part.unit or "no unit stated"
    axes = new_axes(
        title,
        "Cycles of at least this range",
        f"Range ({unit})",
        xlog=True,
        caption="The number of cycles in the record that reach each range.",
    )
    axes.step(exceeded[shown], cycles.ranges[::-1][shown], where="pre")
    axes.set_ylim(bottom=0)
    return with_legend(axes)
