"""Time-variant reliability: the annual Pf of each year of a period, and the worst of them.

A sampling solver's failures are dated, which gives every year a first estimate. Years that this
leaves imprecise are solved again on their own. FORM has no failures to date, so it solves shorter
and shorter periods, and takes differences.
"""

import logging
import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, cast

import attrs
import numpy as np

from moorwise._base.doubt import Doubt
from moorwise._base.errors import SolverError, UndefinedMargin
from moorwise._base.progress import report_progress
from moorwise._model.interfaces import LimitState
from moorwise._reliability.first_failure import FirstFailures
from moorwise._reliability.problem import InternalProblem
from moorwise._reliability.resampling import thinned
from moorwise._reliability.sampling import DEFAULT_COV, MissedTarget
from moorwise._reliability.solver import Estimate, Run, Solver
from moorwise._reliability.year_estimates import (
    Z95,
    Probability,
    from_shares,
    given_survival,
    reconciled,
    year_ends,
    yearly_rate,
)

_log = logging.getLogger(__name__)

SHORTER_PERIOD = "for some of the years: "
_UNSEPARATED = (
    "Pf could not be divided among the years, so the worst year's has only bounds; raise "
    "solver.max_evaluations, or use the auto solver"
)
_ROUGH_WORST = (
    "the worst annual Pf is not known to within 10%; go by its interval, "
    "raise solver.max_evaluations, or use the auto solver"
)
PRECISE_COV = 0.1 / Z95  # a 95% interval of ±10%

# The tuning values are empirical.
_YEAR_OVER_WHOLE = 1.4  # a year's target coefficient of variation, over the solver's
_CANDIDATE_OVER_YEAR = 1.5  # loosens a year's target while only the worst year is sought
_FIRST_TIGHTENING = 2.0  # of the solver's target, for the whole period
_TIGHTENING = 3.0  # and for some of its years
_MOST_REPEATS = 4  # samples of the same years
_FIRST_DATED = 4000  # failures, where moving storms makes each serve many years
_WORTH_STAGING = 3  # times the first stage, whose work is lost if it proves too little
_FEWEST_DATED = 30
_FEWEST_TO_SAMPLE = 2000  # evaluations that are worth giving to a sampling solver
NEGLIGIBLE = 1e-20  # an annual Pf that no sample is spent on
_UNION_ERROR = 1e-5  # of FORM's Pf over several planes, which leaves out the least likely ones

ProblemMaker = Callable[[LimitState | None, float], InternalProblem]
"""Makes the problem of another limit state, or of the same one, over a period."""
Estimator = Callable[[InternalProblem, Solver, Run], Estimate]


@attrs.frozen
class WorstYear:
    """The largest annual Pf, and its `year`. Both are None if only the `interval` is known."""

    pf: float | None = None
    year: float | None = None
    interval: tuple[float, float] | None = None


def for_years(solver: Any, years: float) -> Solver:
    """Set a sampling solver up for a Pf that will be divided among the years.

    With a budget, a third is kept back for that. Without one it samples more finely, which costs
    less than a second search for the same failures.
    """
    cov, budget = (getattr(solver, key, None) for key in ("stops_at_cov", "max_evaluations"))
    if years > 1 and cov and not budget:
        solver = attrs.evolve(solver, target_cov=cov / _FIRST_TIGHTENING)
    elif years > 1 and cov and budget and budget >= 3 * _FEWEST_TO_SAMPLE:
        solver = attrs.evolve(solver, max_evaluations=budget * 2 // 3)
    return cast(Solver, solver)


def against_target(estimate: Estimate, solver: Solver) -> Estimate:
    """Drop the warning of a missed target that was tighter than the `solver`'s own."""
    if (estimate.cov or 0) > (getattr(solver, "stops_at_cov", None) or 0):
        return estimate
    kept = tuple(warning for warning in estimate.warnings if not isinstance(warning, MissedTarget))
    return attrs.evolve(estimate, warnings=kept)


class AnnualRisk:
    """Divides the `estimate` of a `problem` among its years, within the solver's one budget."""

    def __init__(
        self,
        problem: InternalProblem,
        estimate: Estimate,
        solver: Solver,
        run: Run,
        make_problem: ProblemMaker,
        estimator: Estimator,
    ) -> None:
        self.problem, self.estimate, self.ends = problem, estimate, year_ends(problem.years)
        self._solver: Any = solver
        self._run, self._make_problem, self._estimator = run, make_problem, estimator
        self._whole = Probability.of(estimate)
        self._dating = FirstFailures(problem, self.ends)
        self._cov: float | None = getattr(solver, "stops_at_cov", None)
        self._goal = _YEAR_OVER_WHOLE * (self._cov or DEFAULT_COV)
        self._samples: Counter[range] = Counter()
        self._years = self._unseparated(len(self.ends), self._whole)
        self._is_surveyed = self._is_dated = False
        self.extra_evaluations = 0
        self.warnings: list[str] = []

    def survey(self, *, worst_only: bool = False) -> None:
        """Give each year a first estimate; with `worst_only`, each that could be the worst."""
        if self._is_surveyed:
            return
        self._is_surveyed, everything = True, range(len(self.ends))
        if not self.estimate.pf:
            self._years = [self._whole for _ in everything]
        elif len(self.ends) > 1 and self.estimate.failures is None:
            self._by_difference(worst_only)
        elif len(self.ends) > 1:
            for most in self._dating_stages(self.estimate):
                if found := self._dated(self.problem, self.estimate, everything, most):
                    self._years, self._is_dated = found, True
                if not self._imprecise(worst_only):
                    break

    def refine(self, *, worst_only: bool = False) -> None:
        """Sample again each run of imprecise years, latest first, for as long as that helps."""
        given_up: set[int] = set()
        repeats: Counter[range] = Counter()
        while self._can_resample and (left := self._imprecise(worst_only) - given_up):
            report_progress("years", len(self.ends) - len(left), len(self.ends))
            start = stop = max(left) + 1
            while start - 1 in left:
                start -= 1
            years = range(start, stop)
            # A next year that is only just good enough joins in, as it costs no further solve.
            joins = stop < len(self.ends) and self._goal / 2 < self._years[stop].cov <= self._goal
            found = self._resampled(range(start, stop + joins))
            repeats[years] += 1
            for at, year in found.items():
                self._years[at] = self._years[at].pooled(year)
            if set(years) <= self._imprecise(worst_only):
                best = min(self._years[at].cov for at in years)
                # The first sample may have been drawn to a target that was not tightened.
                in_reach = best < self._goal * _TIGHTENING * math.sqrt(
                    _MOST_REPEATS / repeats[years]
                )
                if not (found and in_reach and repeats[years] < _MOST_REPEATS):
                    given_up.update(years)

    def worst_year(self) -> WorstYear:
        """Find the worst year, and estimate it afresh if noise may have chosen it.

        The largest of many noisy estimates is too high. An independent sample of the chosen year
        has no such selection bias.
        """
        annual = self.annual()
        known = {at: year for at, year in enumerate(annual) if year and year.known}
        mean_rate = float(yearly_rate(self._whole.lower, self.problem.years))
        if not known:
            self.warnings.append(Doubt(_UNSEPARATED))
            return WorstYear(None, None, (mean_rate, self._whole.upper))
        at = max(known, key=lambda k: known[k].value)
        worst = known.pop(at)
        rivals = [year for year in known.values() if not worst.clearly_above(year)]
        lower = min(worst.lower, max(min((y.lower for y in rivals), default=1), mean_rate))
        is_rough = self._goal < self._years[at].cov <= _CANDIDATE_OVER_YEAR * self._goal
        if (rivals or is_rough) and self._can_resample:
            fresh = self._resampled(range(at, at + 1)).get(at)
            if fresh and fresh.cov <= max(PRECISE_COV, 1.5 * worst.cov):
                self._years[at] = fresh
                worst = self.annual()[at] or worst
                lower = worst.lower
        limit = max(PRECISE_COV, self._goal)
        rough = (year for k, year in enumerate(annual) if k != at and year and year.cov > limit)
        upper = max([worst.upper, *(year.upper for year in rough)])
        if len(self.ends) > 1 and worst.value and (upper > worst.upper or worst.cov > limit):
            self.warnings.append(Doubt(_ROUGH_WORST))
        has_interval = self.estimate.interval is not None or upper > worst.value
        return WorstYear(worst.value, self.ends[at], (lower, upper) if has_interval else None)

    def annual(self) -> list[Probability | None]:
        """Return each year's Pf given survival so far; None once nothing survives."""
        return list(
            given_survival(reconciled(self._years, self.estimate.pf), self._whole, self.ends)
        )

    def first_failures(self) -> list[float]:
        """Return the probability of first failure in each year. They add up to Pf.

        Where the first years could not be separated, the last of them stands for them all.
        """
        return [year.value for year in reconciled(self._years, self.estimate.pf)]

    def glance(self) -> None:
        """Date a few failures, which shows if the risk is constant, where that costs little."""
        limited = any(getattr(self._solver, key, None) for key in ("samples", "max_evaluations"))
        if self._dating.is_storms_only and len(self.ends) > 1 and not limited:
            everything = range(len(self.ends))
            found = self._dated(self.problem, self.estimate, everything, _FIRST_DATED // 8)
            self._years = found or self._years

    def within(self, years: float) -> tuple[InternalProblem, Estimate] | None:
        """Solve a shorter period; None, with a warning, if it has no answer."""
        problem = self._make_problem(None, years)
        options = {"target_cov": self._cov / _FIRST_TIGHTENING} if self._cov else {}
        estimate = self._solved(problem, options, self._run)
        return (problem, estimate) if estimate else None

    def is_constant(self) -> bool:
        """Say whether the risk is known to be the same in every year, to within 10%."""
        if len(self.ends) == 1:
            return bool(self.problem.space.yearly) and self._dating.is_storms_only
        rates = [year.value if year and year.known else 0.0 for year in self.annual()]
        return 0 < max(rates) <= 1.1 * min(rates)

    @property
    def evaluations_left(self) -> float:
        budget = getattr(self._solver, "max_evaluations", None) or math.inf
        return budget - self.problem.evaluations - self.extra_evaluations

    @property
    def _can_resample(self) -> bool:
        needed = max(_FEWEST_TO_SAMPLE, getattr(self._solver, "samples", None) or 0)
        return (
            self._is_dated
            and self.estimate.failure_years is None
            and self.evaluations_left >= 2 * needed
        )

    def _imprecise(self, worst_only: bool) -> set[int]:
        annual = self.annual()
        least = max((year.lower for year in annual if year), default=0) if worst_only else 0
        goal = self._goal * (_CANDIDATE_OVER_YEAR if worst_only else 1)
        return {
            at
            for at, year in enumerate(annual)
            if year and self._years[at].cov > goal and year.upper > max(least, NEGLIGIBLE)
        }

    def _dating_stages(self, estimate: Estimate) -> Iterable[float]:
        """List how many failures to date at each attempt: some of them may be enough."""
        count = 0 if estimate.failures is None else len(estimate.failures)
        # A failure with no storm to move tells of one year only, so more are needed.
        some = _FIRST_DATED if self._dating.is_storms_only else 3 * _FIRST_DATED
        staged = self._dating.moves_storms and count > _WORTH_STAGING * some
        return (some, math.inf) if staged else (math.inf,)

    def _dated(
        self, problem: InternalProblem, estimate: Estimate, years: range, most: float
    ) -> list[Probability]:
        """Divide an estimate among `years` by at `most` so many failures; empty if it cannot be."""
        if estimate.failures is None or estimate.weights is None or not len(estimate.failures):
            return []
        if estimate.failure_years is not None:  # The solver has dated them, on its own model.
            shares = estimate.failure_years - 1 == np.array(years)[:, None]
            return from_shares(estimate, [shares.astype(float)])
        count = len(estimate.failures)
        affordable = self.evaluations_left / self._dating.cost
        if affordable < min(_FEWEST_DATED, count):
            return []
        kept, chances = thinned(estimate.weights, int(min(most, affordable, count)))
        u = estimate.failures[kept]
        self.extra_evaluations += len(u) * self._dating.cost
        return from_shares(estimate, self._dating.shares(problem, u, years), kept, chances)

    def _resampled(self, years: range) -> dict[int, Probability]:
        """Draw an independent sample for `years`; it may tell of earlier years too."""
        self._samples[years] += 1
        window = self._dating.window(years)
        options: dict[str, Any] = {}
        if self._cov and (self._samples[years] > 1 or not self._dating.moves_storms):
            options["target_cov"] = self._cov / _TIGHTENING
        elif self._cov and not self._dating.is_storms_only:
            # A member that wears out also gives failures of earlier years, which tell nothing here.
            options["target_cov"] = self._cov / _FIRST_TIGHTENING
        if self.evaluations_left < math.inf:
            options["max_evaluations"] = int(self.evaluations_left * 2 / 3)
        stream = self._run.stream("years", years.start, years.stop, self._samples[years])
        run = attrs.evolve(self._run, seed=int(stream.generate_state(1)[0]))
        _log.debug("sampling years %d to %d again", years.start + 1, years.stop)
        problem = self._make_problem(window, self.ends[years.stop - 1])
        if (estimate := self._solved(problem, options, run)) is None:
            return {}
        told = years if window else range(years.stop)
        if not estimate.pf:
            return dict.fromkeys(told, Probability.of(estimate))
        found: dict[int, Probability] = {}
        for most in self._dating_stages(estimate):
            found = (
                dict(zip(told, self._dated(problem, estimate, told, most), strict=False)) or found
            )
            if all(found[at].cov <= self._goal for at in years if found):
                break
        return found

    def _by_difference(self, worst_only: bool) -> None:
        """Solve shorter and shorter periods, until no earlier year is wanted or can be solved."""
        later, worst = self._whole, 0.0
        for at in reversed(range(1, len(self.ends))):
            report_progress("years", len(self.ends) - at, len(self.ends))
            sampler = self.estimate.interval is not None and self.problem.dimension
            needed = max(_FEWEST_TO_SAMPLE, getattr(self._solver, "samples", None) or 0)
            if (worst_only and later.upper <= worst) or self.evaluations_left < (
                needed if sampler else 1
            ):
                return
            options = (
                {"max_evaluations": int(self.evaluations_left)}
                if self.evaluations_left < math.inf
                else {}
            )
            problem = self._make_problem(None, self.ends[at - 1])
            if (estimate := self._solved(problem, options, self._run)) is None:
                return
            earlier = min(Probability.of(estimate), later, key=lambda each: each.value)
            year = later.less(earlier)
            if self.problem.space.yearly and year.upper < _UNION_ERROR * later.value / PRECISE_COV:
                year = Probability(
                    year.value, math.inf, 0.0, year.upper + _UNION_ERROR * later.value
                )
            self._years[: at + 1] = [*self._unseparated(at, earlier), year]
            later, worst = earlier, max(worst, year.lower)

    @staticmethod
    def _unseparated(count: int, total: Probability) -> list[Probability]:
        """Stand for the first `count` years, of which only the `total` is known."""
        if count == 1 or not total.value:
            return [total] * count
        bounded = Probability(0.0, math.inf, 0.0, total.upper, known=False)
        return [bounded] * (count - 1) + [attrs.evolve(bounded, value=total.value)]

    def _solved(
        self, problem: InternalProblem, options: dict[str, Any], run: Run
    ) -> Estimate | None:
        solver = attrs.evolve(self._solver, **options) if options else self._solver
        try:
            estimate = self._estimator(problem, solver, run)
        except UndefinedMargin:
            raise
        except SolverError as error:
            _log.info("no answer up to year %g: %s", problem.years, error)
            self._warn([f"the solver had no answer: {error}"])
            return None
        finally:
            self.extra_evaluations += problem.evaluations
        if estimate.pf > NEGLIGIBLE:
            self._warn(against_target(estimate, self._solver).warnings)
        return estimate

    def _warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            if (
                warning not in self.estimate.warnings
                and SHORTER_PERIOD + warning not in self.warnings
            ):
                self.warnings.append(SHORTER_PERIOD + warning)
