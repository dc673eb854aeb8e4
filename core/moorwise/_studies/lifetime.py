"""Pf year by year: the life-extension question."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, overload

import attrs

from moorwise import parallel
from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError
from moorwise._case.case import Case
from moorwise._model.interfaces import MAX_YEARS
from moorwise._reliability.analysis import Analysis, Solvable
from moorwise._reliability.annual import NEGLIGIBLE, PRECISE_COV, AnnualRisk
from moorwise._reliability.solver import Solver
from moorwise._reliability.updating.risk import Observations, UpdatedRisk
from moorwise._results.result import Result, Results, annual_check
from moorwise._results.verdicts import judge
from moorwise._studies.design import NAME, Design
from moorwise._variables.nataf import Correlation


@overload
def life(
    subject: Case,
    *,
    years: float | None = ...,
    limit_state: str | None = ...,
    solver: str | Solver | None = ...,
    seed: int | None = ...,
    correlations: Iterable[Correlation] = ...,
    evidence: Observations | None = ...,
    executor: Any = ...,
) -> Results: ...
@overload
def life(
    subject: Solvable,
    *,
    years: float | None = ...,
    limit_state: str | None = ...,
    solver: str | Solver | None = ...,
    seed: int | None = ...,
    correlations: Iterable[Correlation] = ...,
    evidence: Observations | None = ...,
    executor: Any = ...,
) -> Result: ...
def life(
    subject: Case | Solvable,
    *,
    years: float | None = None,
    limit_state: str | None = None,
    solver: str | Solver | None = None,
    seed: int | None = None,
    correlations: Iterable[Correlation] = (),
    evidence: Observations | None = None,
    executor: Any = None,
) -> Results | Result:
    """Estimate the cumulative and the annual failure probability, year by year.

    Parameters
    ----------
    subject : Case, LimitState, Formula or callable
        A case, or one limit state as `solve` takes it.
    years : float, optional
        The period, in place of each limit state's own. A `target_pf` for another period is dropped.
    limit_state : str, optional
        Solve only the limit state of this name.
    solver : str or Solver, optional
        A kind, such as ``"form"``, or a solver with its options set. By default, the case's own.
    seed : int, optional
        Seed of the random numbers. By default, the case's own.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where to run the work. It changes the time taken and no digit.
    correlations : iterable of Correlation, optional
        For a limit state given in Python. A case states its own.
    evidence : iterable or mapping of Evidence, optional
        Observations, besides any that a case has. Every year's Pf is given them all, and is 0
        in a year that is known to have been survived.

    Returns
    -------
    Results or Result
        `Results` for a case. Each has `by_year`, whose annual Pf is given survival so far.

    Raises
    ------
    InputError
        If the subject or an argument is not valid.
    SolverError
        If the solver has no trustworthy answer.

    Examples
    --------
    >>> from moorwise import Age, Formula, Normal
    >>> wear = Formula("R - age", {"R": Normal(mean=6, std=1), "age": Age()})
    >>> [f"{row['annual_pf']:.1e}" for row in life(wear, years=3, solver="form").by_year]
    ['2.9e-07', '3.1e-05', '1.3e-03']
    """
    design = Design.of(subject, limit_state, solver, seed, correlations, evidence)
    with parallel.using(executor):
        results = design.solve_each(lambda analysis: _life(analysis, checked_period(years)))
    return Results(results, subject.title) if isinstance(subject, Case) else results[NAME]


def checked_period(years: float | None) -> float | None:
    if years is not None and not 0 < years <= MAX_YEARS:
        raise InputError(f"must be above 0 and at most {MAX_YEARS}, not {years:g}", key="years")
    return years


def _life(analysis: Analysis, years: float | None) -> Result:
    state = analysis.limit_state
    target = state.target_annual_pf
    if target is None and state.years == 1:
        target = state.target_pf
    risk = analysis.risk(years)
    risk.survey()
    risk.refine()
    prior = risk.prior if isinstance(risk, UpdatedRisk) else None
    if prior:
        prior.survey()
        prior.refine()
    result = analysis.result(risk, worst_year=target is not None, by_year=True)
    rows = tuple(_rows(risk))
    for row, before in zip(rows, _rows(prior) if prior else (), strict=False):
        row["prior_annual_pf"] = before["annual_pf"]
    result = attrs.evolve(
        result,
        by_year=rows,
        warnings=(*result.warnings, *_marked(rows)),
        target_pf=result.target_pf if result.years == state.years else None,
        target_annual_pf=target,
    )
    # Where the worst year meets the target, any other that is above it is so by sampling error.
    if target is None or judge(annual_check(result)) == "met":
        return result
    missed = (row["year"] for row in rows if (row["annual_pf"] or 0) > target)
    return attrs.evolve(result, first_year_missed=next(missed, None))


def _rows(risk: AnnualRisk) -> Iterator[dict[str, Any]]:
    total, sampled = risk.estimate.pf, risk.estimate.interval is not None
    cumulative = itertools.accumulate(risk.first_failures())
    for end, failed, year in zip(risk.ends, cumulative, risk.annual(), strict=True):
        is_precise = year is not None and year.cov <= PRECISE_COV
        bounded = year if sampled or not is_precise else None
        failed = total if end == risk.ends[-1] else min(failed, total)
        yield {
            "year": end,
            "cumulative_pf": None if year and not year.known and not failed else failed,
            "annual_pf": year.value if year and year.known else None,
            "annual_pf_lower": bounded.lower if bounded else None,
            "annual_pf_upper": bounded.upper if bounded else None,
            "precise": is_precise,
        }


def _marked(rows: Sequence[dict[str, Any]]) -> Iterator[str]:
    """Warn of the years that are not precise, unless their risk is negligible anyway."""
    marked = [r for r in rows if not r["precise"] and (r["annual_pf_upper"] or 0) > NEGLIGIBLE]
    if rough := [row["year"] for row in marked if row["annual_pf"] != 0]:
        yield Doubt(
            f"the annual Pf is not known to within 10% in {_listed(rough)}; go by its interval, "
            "or give the solver more samples"
        )
    if unseen := [row["year"] for row in marked if row["annual_pf"] == 0]:
        yield f"no first failure was found in {_listed(unseen)}, so only a bound is known there"


def _listed(years: list[float]) -> str:
    """Word years as "years 1 to 4, 7"."""
    runs: list[list[float]] = []
    for year in years:
        if runs and year - runs[-1][-1] <= 1:
            runs[-1].append(year)
        else:
            runs.append([year])
    spans = (f"{run[0]:g} to {run[-1]:g}" if len(run) > 1 else f"{run[0]:g}" for run in runs)
    return f"year{'s' * (len(years) > 1)} {', '.join(spans)}"
