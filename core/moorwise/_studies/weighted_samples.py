"""A weighted sample of the posterior, for trying further evidence without solving again."""

import math
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from moorwise._base.arrays import Array
from moorwise._base.errors import SolverError
from moorwise._case.case import Case
from moorwise._reliability.analysis import Solvable
from moorwise._reliability.annual import AnnualRisk
from moorwise._reliability.first_failure import FirstFailures
from moorwise._reliability.problem import InternalProblem
from moorwise._reliability.resampling import thinned
from moorwise._reliability.solver import Solver
from moorwise._reliability.updating.risk import Observations, UpdatedRisk
from moorwise._reliability.year_estimates import year_ends
from moorwise._studies.design import Design
from moorwise._studies.lifetime import checked_period
from moorwise._variables.nataf import Correlation
from moorwise._variables.sample import Sample

# Empirical tuning values.
_SURVIVORS, _FAILURES = 40_000, 100_000  # points kept of each stratum
_RARE_SHARE = 0.05  # of a period's Pf; the first years that hold no more are solved on their own
_NEGLIGIBLE_PF = 1e-9


@attrs.frozen(eq=False)
class WeightedSample:
    """Points that stand for the distribution of all the variables, rich in failures.

    Parameters
    ----------
    x : Sample
        The points, at which any component of the limit state can be evaluated.
    weights : ndarray
        The probability for which each stands. They sum to 1.
    failure_year : ndarray
        The end of the year in which each first fails; infinite if it survives the period.
    warnings : tuple of str
        The solver's notes and doubts.
    """

    x: Sample
    weights: Array
    failure_year: Array
    warnings: tuple[str, ...]


def weighted_sample(
    subject: Case | Solvable,
    *,
    years: float | None = None,
    limit_state: str | None = None,
    solver: str | Solver | None = None,
    seed: int | None = None,
    correlations: Iterable[Correlation] = (),
    evidence: Observations | None = None,
) -> WeightedSample:
    """Sample the variables given the evidence, with many failures in every year.

    To add an observation, multiply the weights by its likelihood. That serves a mild one, such as
    an inspection that finds nothing; a precise one leaves few points, so confirm it with `life`.

    Parameters
    ----------
    subject : Case, LimitState, Formula or callable
        A case, or one limit state as `solve` takes it.
    years : float, optional
        The period, in place of the limit state's own.
    limit_state : str, optional
        Which limit state of a case. By default, the only one that is a member of no system.
    solver : str or Solver, optional
        One that samples. By default, the case's own.
    seed : int, optional
        Seed of the random numbers. By default, the case's own.
    correlations : iterable of Correlation, optional
        For a limit state given in Python. A case states its own.
    evidence : iterable or mapping of Evidence, optional
        Observations, besides any that a case has. Without any, the sample is of the prior.

    Returns
    -------
    WeightedSample
        The sample is stratified by the year of failure, down to a Pf of 1e-9.

    Raises
    ------
    InputError
        If the subject or an argument is not valid.
    SolverError
        If the solver has no trustworthy answer, or does not sample.

    Examples
    --------
    >>> from moorwise import Age, Formula, Normal
    >>> wear = Formula("R - age", {"R": Normal(mean=6, std=1), "age": Age()})
    >>> sample = weighted_sample(wear, years=3)
    >>> f"{sample.weights[sample.failure_year == 1].sum():.0e}"
    '3e-07'
    """
    design = Design.of(subject, limit_state, solver, seed, correlations, evidence).governing()
    ((name, analysis),) = design.at({}).items()
    with design.solving(name):
        risk = analysis.risk(checked_period(years))
        strata = [*_failures(risk)]
    problem, failed = risk.problem, sum(float(weights.sum()) for _, weights, _ in strata)
    if isinstance(risk, UpdatedRisk):
        u, weights = _thinned(risk.posterior.points, risk.posterior.weights, _SURVIVORS)
    else:
        rng = np.random.default_rng(analysis.run.stream("survivors"))
        u, weights = rng.standard_normal((_SURVIVORS, problem.dimension)), np.ones(_SURVIVORS)
    with np.errstate(all="ignore"):
        g = problem.limit_state.margin(problem.space.draws(u), problem.years)
    if (safe := np.broadcast_to(g > 0, len(u))).any():
        weights = weights[safe] * max(1 - failed, 0) / weights[safe].sum()
        strata.append((u[safe], weights, np.full(len(weights), math.inf)))
    u, weights, failure_year = map(np.concatenate, zip(*strata, strict=True))
    warnings = analysis.result(risk, worst_year=False).warnings
    return WeightedSample(problem.space.draws(u), weights / weights.sum(), failure_year, warnings)


def _failures(risk: AnnualRisk) -> Iterator[tuple[Array, Array, Array]]:
    """Yield the failures of the last years, then of those before them, with weights and years."""
    problem, estimate = risk.problem, risk.estimate
    while estimate.pf:
        if estimate.failures is None or estimate.weights is None:
            raise SolverError("needs a solver that samples; use auto")
        u, weights = _thinned(estimate.failures, estimate.weights, _FAILURES)
        weights, years = weights * estimate.pf, _failure_years(problem, u)
        ends = year_ends(problem.years)
        rare = [end for end in ends if weights[years <= end].sum() <= _RARE_SHARE * estimate.pf]
        start = rare[-1] if rare and estimate.pf > _NEGLIGIBLE_PF else 0
        earlier = risk.within(start) if start else None
        kept = years > (start if earlier else 0)
        yield _widened(u[kept], risk.problem.dimension), weights[kept], years[kept]
        if earlier is None:
            return
        problem, estimate = earlier


def _failure_years(problem: InternalProblem, u: Array) -> Array:
    ends = year_ends(problem.years)
    dating = FirstFailures(problem, ends)
    dating.moves_storms = False  # Each point must keep its own storms.
    blocks = dating.shares(problem, u, range(len(ends)))
    first = np.concatenate([each.argmax(axis=0) for each in blocks])
    return np.asarray(np.take(ends, first), dtype=float)


def _widened(u: Array, dimension: int) -> Array:
    """Give points of a shorter period the storms of the later years, which nothing has seen."""
    later = np.random.default_rng(len(u)).standard_normal((len(u), dimension - u.shape[1]))
    return np.hstack([u, later])


def _thinned(u: Array, weights: Array, most: int) -> tuple[Array, Array]:
    kept, chances = thinned(weights, most)
    weights = weights[kept] / chances
    return u[kept], weights / weights.sum()
