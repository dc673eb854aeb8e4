"""Every hot spot of a histogram, solved as one sweep and ranked."""

import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

import moorwise
from moorwise import (
    Case,
    Correlation,
    Doubt,
    Index,
    InputError,
    LimitState,
    Result,
    Sample,
    Solved,
    Solver,
    Summary,
    files,
)
from moorwise_fatigue.histograms import HistogramLoad
from moorwise_fatigue.hot_spot_summary import summary_of

if TYPE_CHECKING:
    import pandas as pd

# The columns of a ranking, each with its value at a spot that has no cycles. Scripts read them by
# position, so a new one goes last.
_UNLOADED: dict[str, Any] = {
    "damage": 0.0,
    "design_life_years": np.inf,
    "mean_life_years": np.inf,
    "beta": np.inf,
    "pf": 0.0,
    "pf_lower": np.nan,
    "pf_upper": np.nan,
    "design_utilisation": 0.0,
    "design_check": "met",
    "warnings": "",
    "error": "",
    "doubts": "",
    "verdict": "met",
    "worst_annual_pf": 0.0,
    "worst_annual_pf_lower": np.nan,
    "worst_annual_pf_upper": np.nan,
    "worst_year": np.nan,
}
# A sweep has these only with an annual target, or where its limit state gives them.
_OPTIONAL_PREFIXES = ("worst_", "damage", "design_", "mean_life")

_SAME_EVIDENCE = Doubt(
    "every hot spot is given all the case's evidence, as if each had been inspected with the same "
    "outcome; remove any that is of one spot alone"
)


@attrs.frozen(eq=False)
class HotSpots:
    """Hot spots ranked by their probability of failure. `rank_hot_spots` makes one.

    Parameters
    ----------
    limit_state : str
        Name of the limit state.
    table : DataFrame
        A row for each hot spot, likeliest to fail first. A spot without an answer comes last, and
        says why under ``error``.
    worst : Result
        The whole result of the first row, with its importance factors.
    of_worst : Summary
        The summary of that result. Private to `rank_hot_spots`.
    """

    limit_state: str
    table: "pd.DataFrame"
    worst: Result
    _of_worst: Summary = attrs.field(repr=False)

    def summary(self) -> Summary:
        """Summarise the ranking for a terminal or a report.

        Returns
        -------
        Summary
            What the command shows, and what `moorwise.write_report` writes.
        """
        summary = summary_of(self.limit_state, self.table, self.worst, self._of_worst)
        warnings = [*summary.warnings, *[_SAME_EVIDENCE] * bool(self.worst.evidence)]
        return attrs.evolve(summary, subjects=[self, *summary.subjects], warnings=warnings)

    def to_dict(self) -> dict[str, Any]:
        """Give the ranking as plain data.

        Returns
        -------
        dict
            What ``moorwise hotspots --json`` prints. A number that is not finite is None.
        """
        finite = self.table.replace([np.inf, -np.inf], np.nan)
        return {
            "limit_state": self.limit_state,
            "years": self.worst.years,
            "solver": self.worst.solver,
            "hot_spots": finite.astype(object).where(finite.notna(), None).to_dict("records"),
            "worst": self.worst.to_dict(),
            "warnings": list(map(str, self.summary().warnings)),
        }

    def _repr_html_(self) -> str:
        return self.summary().tables[0]._repr_html_()


def rank_hot_spots(
    subject: Case | files.StrPath | LimitState,
    *,
    limit_state: str | None = None,
    solver: str | Solver | None = None,
    seed: int | None = None,
    correlations: Iterable[Correlation] = (),
    executor: Any = None,
) -> HotSpots:
    """Compute the life, β and Pf at every hot spot of a histogram, and rank them.

    Parameters
    ----------
    subject : Case, path or LimitState
        Fatigue, crack growth, or any other limit state whose `load` is a histogram with a column
        of hot spots. A choice of one spot is ignored.
    limit_state : str, optional
        Which limit state of a case, where several have hot spots.
    solver : str or Solver, optional
        With ``"form"``, all the spots are solved as one batch.
    seed : int, optional
        Seed of the sampling solvers.
    correlations : iterable of Correlation, optional
        Between the variables of a limit state. A case states its own.
    executor : Executor, optional
        Runs the work in parallel, as in `moorwise.sweep`.

    Returns
    -------
    HotSpots
        The ranking, and the whole result of the worst spot.

    Raises
    ------
    InputError
        If no limit state has hot spots, or several have and none is chosen.
    SolverError
        If no spot has an answer.

    Examples
    --------
    >>> ranked = rank_hot_spots("riser.toml", limit_state="akpan", solver="form")
    >>> ranked.table["pf"].is_monotonic_decreasing
    True
    """
    options: dict[str, Any] = {"solver": solver, "seed": seed, "executor": executor}
    pairs = tuple(correlations)
    if isinstance(subject, LimitState):
        return _of_limit_state(subject, limit_state or "fatigue", pairs, options)
    if pairs:
        raise InputError("a case states its own", key="correlations")
    case = subject if isinstance(subject, Case) else moorwise.load_case(subject)
    return _of_case(case, _only_candidate(case, limit_state), options)


def _of_case(case: Case, name: str, options: dict[str, Any]) -> HotSpots:
    state = case.limit_states[name]
    with moorwise.located(f"limit_states.{name}", case.file):
        load = _histogram(state)
    place = next(f"loads.{key}" for key, each in case.loads.items() if each is load)
    if load.hot_spot is not None:
        case = case.changed({f"{place}.hot_spot": None})
    path = f"{place}.hot_spot_number"
    swept = moorwise.sweep(case, {path: _loaded(load)}, limit_state=name, **options)
    table = _ranked(swept, state)
    case = case.changed({path: _worst(table)})
    results = moorwise.run(case, limit_state=name, **options)
    return HotSpots(name, table, results[name], moorwise.summarise(results, case=case))


def _of_limit_state(
    state: LimitState, name: str, pairs: tuple[Correlation, ...], options: dict[str, Any]
) -> HotSpots:
    load, at = _histogram(state), functools.partial(_at, state, pairs)
    table = _ranked(moorwise.sweep(at, {"number": _loaded(load)}, **options), state)
    worst, _ = at(_worst(table))
    chosen = {key: value for key, value in options.items() if value is not None}
    solved = Solved(worst, moorwise.solve(worst, correlations=pairs, **chosen), name, pairs)
    return HotSpots(name, table, solved.result, moorwise.summarise(solved))


def _at(
    state: LimitState, pairs: tuple[Correlation, ...], number: Any
) -> tuple[LimitState, tuple[Correlation, ...]]:
    load = attrs.evolve(_histogram(state), hot_spot=None, hot_spot_number=number)
    # Not attrs.evolve, which would draw a new default miner_sum that `pairs` do not refer to.
    keys = attrs.asdict(state, recurse=False, filter=lambda field, _: field.init)
    keys["load"] = load
    return type(state)(**keys), pairs


def _only_candidate(case: Case, name: str | None) -> str:
    states = case.limit_states
    if name is not None:
        if name not in states:
            raise InputError(moorwise.unknown("limit state", name, states), file=case.file)
        return name
    names = [name for name, state in states.items() if _has_hot_spots(state)]
    if not names:
        raise InputError(
            "has no limit state whose load is a histogram with a column of hot spots; "
            "head that column 'hot spot', or name it with hot_spot_column",
            file=case.file,
        )
    if len(names) > 1:
        cause = (
            f"has several limit states with hot spots; choose by --limit-state: {', '.join(names)}"
        )
        raise InputError(cause, file=case.file)
    return names[0]


def _has_hot_spots(state: object) -> bool:
    load = getattr(state, "load", None)
    return isinstance(load, HistogramLoad) and bool(load.hot_spots)


def _histogram(state: Any) -> HistogramLoad:
    if not _has_hot_spots(state):
        raise InputError("has no load that is a histogram with a column of hot spots")
    load: HistogramLoad = state.load
    return load


def _worst(table: "pd.DataFrame") -> int:
    """Pick the first spot, or a failed one to raise its error if no loaded spot was solved."""
    failed = table[table["error"] != ""]
    unloaded = table["pf"].iloc[0] == 0 and np.isposinf(_lives(table).iloc[0])
    return int((failed if unloaded and len(failed) else table)["number"].iloc[0])


def _lives(table: "pd.DataFrame") -> "pd.Series[float]":
    """Give each spot's life, which is infinite throughout if the limit state states none."""
    stated = table.filter(like="_life_years")
    return stated.iloc[:, 0] if len(stated.columns) else table["pf"] + np.inf


def _loaded(load: HistogramLoad) -> Index:
    """List the spots that have cycles, by number. The others have no design point."""
    numbers = np.arange(1, len(load.hot_spots) + 1)
    every = attrs.evolve(load, hot_spot=None, hot_spot_number=numbers.astype(float))
    return numbers[np.isfinite(every.spectrum(Sample()).log_moment(1.0))]


def _ranked(swept: "pd.DataFrame", state: LimitState) -> "pd.DataFrame":
    """Add the unloaded spots to a sweep over the spots' numbers, and sort it."""
    load = _histogram(state)
    numbers = range(1, len(load.hot_spots) + 1)
    columns = [
        name for name in _UNLOADED if name in swept or not name.startswith(_OPTIONAL_PREFIXES)
    ]
    if "design_life_years" in columns:
        columns = [name for name in columns if name != "mean_life_years"]
    table = swept.set_index(swept.columns[0]).reindex(index=numbers, columns=columns)
    unloaded = table["error"].isna()
    for name in columns:
        table[name] = table[name].mask(unloaded, _UNLOADED[name])
    if state.target_pf is None and state.target_annual_pf is None:
        table["verdict"] = ""
    table.insert(0, "hot_spot", load.hot_spots)
    table.insert(1, "number", numbers)
    table = table.assign(life=_lives(table)).sort_values(["beta", "life"], ignore_index=True)
    table = table.drop(columns="life")
    table.insert(0, "rank", numbers)
    return table
