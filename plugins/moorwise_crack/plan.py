"""An inspection plan, and how it is presented."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import attrs

from moorwise import Doubt, Finding, Grid, Result, Summary, mean_of
from moorwise_crack.inspection import Inspection
from moorwise_crack.subjects import probability

Row = Mapping[str, Any]

_ASSUMPTION = (
    "the plan assumes that each inspection finds nothing, and that one misses a flaw independently "
    "of another; add each outcome to the case as evidence, and plan again"
)
_METHOD = (
    "The years are taken in order, and an inspection is put at the last year-end before one whose "
    "annual Pf would miss the target. Each year's Pf is given the evidence so far, survival until "
    "that year, and that the planned inspections before it found nothing. A year meets the target "
    "only if the whole of its 95% interval does."
)


@attrs.frozen(kw_only=True, eq=False)
class InspectionPlan:
    """When to inspect, so that every year meets an annual target. `plan_inspections` makes one.

    Parameters
    ----------
    limit_state : str
        Name of the limit state.
    target_annual_pf : float
        The largest acceptable Pf in any one year.
    start : float
        The age at the latest evidence, in years; the plan is of the years after it.
    inspections : tuple of int
        The years at whose ends to inspect, counted from installation. Unless the `verdict` is
        "met", they serve only the years before `first_year_missed`.
    by_year : tuple of mappings
        ``year``; ``annual_pf`` with the plan, its 95% interval ``annual_pf_lower`` to
        ``annual_pf_upper``, and its ``verdict``; and ``unplanned_annual_pf``. In
        `first_year_missed` the figures are those of an inspection every year, and later ones None.
    without_plan : Result
        What `moorwise.life` gives on the evidence so far.
    inspection : Inspection
        The kind of inspection that is planned.
    warnings : tuple of str
        The doubts and notes of every solution, and the plan's own assumptions.
    of_case : Summary
        The summary of `without_plan`. Private to `plan_inspections`.
    """

    limit_state: str
    target_annual_pf: float
    start: float
    inspections: tuple[int, ...]
    by_year: tuple[Row, ...] = attrs.field(repr=False)
    without_plan: Result = attrs.field(repr=False)
    inspection: Inspection = attrs.field(repr=False)
    warnings: tuple[str, ...]
    _of_case: Summary = attrs.field(repr=False)

    def __attrs_post_init__(self) -> None:
        own = [_ASSUMPTION] * bool(self.inspections)
        if self.without_plan.target_pf is not None:
            own.append("the plan is for the annual target alone, and not for target_pf")
        object.__setattr__(self, "warnings", (*self.warnings, *own))

    @property
    def verdict(self) -> Literal["met", "missed", "undecided"]:
        """Whether the plan meets the target in every year; "missed" if no plan can."""
        return self._unmet["verdict"] if self._unmet else "met"

    @property
    def first_year_missed(self) -> float | None:
        """The first year in which no plan is shown to meet the target, if there is one."""
        return self._unmet["year"] if self._unmet else None

    def summary(self) -> Summary:
        """Summarise the plan for a terminal or a report.

        Returns
        -------
        Summary
            What the command shows, and what `moorwise.write_report` writes.
        """
        return attrs.evolve(
            self._of_case,
            findings=list(self._findings()),
            warnings=self.warnings,
            tables=[self._table()],
            subjects=[self],
            method=[_METHOD, f"Each planned inspection has {self._pod()}.", *self._of_case.method],
            sources=list(dict.fromkeys([*self._of_case.sources, *self.inspection.sources()])),
        )

    def to_dict(self) -> dict[str, Any]:
        """Give the plan as plain data.

        Returns
        -------
        dict
            What ``moorwise plan --json`` prints.
        """
        return {
            "limit_state": self.limit_state,
            "inspections": list(self.inspections),
            "verdict": self.verdict,
            "first_year_missed": self.first_year_missed,
            "target_annual_pf": self.target_annual_pf,
            "start": self.start,
            "years": self.without_plan.years,
            "pod": self._pod(),
            "by_year": [dict(row) for row in self.by_year],
            "warnings": list(map(str, self.warnings)),
            "doubts": [str(warning) for warning in self.warnings if isinstance(warning, Doubt)],
            "without_plan": self.without_plan.to_dict(),
        }

    def _repr_html_(self) -> str:
        return attrs.evolve(self._table(), title=next(self._findings()).text)._repr_html_()

    @property
    def _unmet(self) -> Row | None:
        return next((row for row in self.by_year if row["verdict"] != "met"), None)

    def _findings(self) -> Iterator[Finding]:
        name, target = (
            self.limit_state,
            f"the annual target of {probability(self.target_annual_pf)}",
        )
        *others, last = [str(year) for year in self.inspections] or [""]
        listed = f"years {', '.join(others)} and {last}" if others else f"year {last}"
        first = self.by_year[0]["year"]
        if row := self._unmet:
            lead = "NO PLAN meets" if self.verdict == "missed" else "no plan is shown to meet"
            yield Finding(
                f"{name}: {lead} {target} in year {row['year']:g}: even with an inspection at "
                f"every year-end still open before it, its annual Pf is {_with_interval(row)}",
                self.verdict,
            )
            if row["year"] > first:
                how = f"inspections at the end of {listed}" if last else "no inspection"
                yield Finding(f"until the end of year {row['year'] - 1:g}, it is held with {how}")
            return
        period = f"in every year from {first:g} to {self.by_year[-1]['year']:g}"
        if last:
            text = f"inspect at the end of {listed}; if nothing is found, that meets"
        else:
            text = "no inspection is needed: it meets"
        yield Finding(f"{name}: {text} {target} {period}", "met")
        worst = max(self.by_year, key=lambda row: row["annual_pf"] or 0)
        yield Finding(f"the worst is year {worst['year']:g}, at {_with_interval(worst)}")

    def _table(self) -> Grid:
        columns = ["Year", "Annual Pf without the plan", "With it", "95% interval", "At its end"]
        rows = [
            [
                row["year"],
                probability(row["unplanned_annual_pf"]),
                probability(row["annual_pf"]),
                _interval(row),
                "inspect" * (row["year"] in self.inspections),
            ]
            for row in self.by_year
        ]
        return Grid(f"{self.limit_state}: inspections with {self._pod()}", columns, rows)

    def _pod(self) -> str:
        given = {key: getattr(self.inspection, key) for key in ("pod_x0", "pod_b", "pod_mean")}
        x0, b, mean = (None if each is None else float(mean_of(each)) for each in given.values())
        curve = f"1 - exp(-a / {mean:g} mm)" if mean else f"1 - 1 / (1 + (a / {x0:g} mm)^{b:g})"
        return f"PoD = {curve}"


def _interval(row: Row) -> str | None:
    if row["annual_pf_upper"] is None:
        return None
    return f"{probability(row['annual_pf_lower'])} to {probability(row['annual_pf_upper'])}"


def _with_interval(row: Row) -> str:
    interval = _interval(row)
    return probability(row["annual_pf"]) + (f" (95% interval {interval})" if interval else "")
