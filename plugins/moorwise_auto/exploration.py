"""What is known of where a problem fails, and the searches that add to it."""

import math

import attrs
import numpy as np
from scipy import special

from moorwise import Array, DesignPoint, Estimate, Problem, Run, SolverError, UndefinedMargin
from moorwise_auto.inflated import far_apart, inflated_variance_search
from moorwise_auto.modes import ModeSearch

# Empirical tuning values. First, each search's share of the evaluations that are left.
_PILOT_SHARE, _SUBSET_SHARE, _SEARCH_SHARE, _MODES_SHARE = 0.05, 0.3, 0.2, 0.5
_SUBSET_SAMPLES_SHARE = 0.025
_FEWEST_EVALUATIONS = 10

_PILOT, _NUMBERS_IN_PILOT, _SMALLEST_PILOT = 4000, 50_000, 1000
_FEWEST_SUBSET_SAMPLES = 100
_FORM_ITERATIONS, _USUAL_ITERATIONS = 40, 10
_NUMBERS_IN_FORM, _FEWEST_FORM_EVALUATIONS = 20_000_000, 40_000
_NUMBERS_IN_RESTARTS = 10_000_000
_FIRST_STARTS, _LATER_STARTS = 16, 64
_FRUITFUL_SHARE = 1 / 3  # of the first starts must find new points, for more to be tried
_MOST_RESTARTED_POINTS = 250
_CONTINUUM = 0.97  # the share of failures that many design points may still leave unexplained
_FORM_OVERESTIMATE = 100  # by which a plane may overstate the probability of a narrow mode
_FAILURES_SEEN_IF_RELEVANT = 30  # a mode with a tenth of Pf then shows three
_MOST_CRUDE, _NUMBERS_IN_CRUDE = 200_000, 3_000_000
_TOUCH_POINTS = 25


class Exploration:
    """Each search takes a share of the evaluations that are left below `limit`.

    `crude_samples` counts the ordinary samples in which a mode of any shape could have shown.
    `restarted` counts the design points that no branch or alternative led to.
    """

    def __init__(self, problem: Problem, run: Run, limit: float) -> None:
        self.problem, self._run, self._limit = problem, run, limit
        self._rng = np.random.default_rng(run.stream("auto"))
        self._branches = problem.branches()
        self.design_points: tuple[DesignPoint, ...] = ()
        self.failures: Array = np.empty((0, problem.dimension))
        self.mode_search: ModeSearch | None = None
        self.crude_samples = self.restarted = 0

    @property
    def run(self) -> Run:
        """The run, with all that has been found."""
        return attrs.evolve(
            self._run,
            design_points=self.design_points,
            failures=self.failures,
            modes=tuple(self.mode_search.modes) if self.mode_search else (),
        )

    @property
    def left(self) -> float:
        """The evaluations that may still be made."""
        return max(self._limit - self.problem.evaluations, 0)

    @property
    def splits(self) -> bool:
        """Whether the problem is a union of branches, which can be searched one by one."""
        return bool(self._branches) and self.problem.is_union

    @property
    def found_failure(self) -> bool:
        """Whether there is anything to sample around."""
        return bool(self.design_points or len(self.failures) or self.run.modes)

    @property
    def fails_behind_steps(self) -> bool:
        """Whether a mode was found that subset simulation may be unable to see."""
        search = self.mode_search
        if not search or not search.modes:
            return False
        return search.fails_in_windows or bool(self.problem.step_warnings)

    def add_failures(self, failures: Array) -> None:
        """Record points of failure."""
        self.failures = np.concatenate([self.failures, failures])

    def search_branches(self) -> None:
        """Find a design point in each branch."""
        dimension = max(branch.dimension for branch in self._branches or [self.problem])
        self._search_from(None, max(_NUMBERS_IN_FORM / dimension, _FEWEST_FORM_EVALUATIONS))

    def crude_rate(self) -> float:
        """Return the share of a pilot sample that fails."""
        cheap = np.clip(_NUMBERS_IN_PILOT / self.problem.dimension, _SMALLEST_PILOT, _PILOT)
        self.crude_samples = int(min(cheap, _PILOT_SHARE * self.left))
        failures = self.problem.simulate(self._rng, self.crude_samples)
        self.add_failures(failures)
        return len(failures) / max(self.crude_samples, 1)

    def subset(self, samples: int) -> Estimate | None:
        """Run subset simulation, and record its failures."""
        samples = int(min(samples, _SUBSET_SAMPLES_SHARE * self.left))
        if samples < _FEWEST_SUBSET_SAMPLES:
            return None
        found = self.attempt("subset", _SUBSET_SHARE, samples=samples)
        if found and found.failures is not None:
            self.add_failures(found.failures)
        return found

    def search_widely(self) -> None:
        """Restart FORM from failures that no design point explains, while that finds new ones."""
        count, dimension = _FIRST_STARTS, self.problem.dimension
        while self.restarted < _MOST_RESTARTED_POINTS:
            found = inflated_variance_search(self.problem, self._rng, _SEARCH_SHARE * self.left)
            self.add_failures(found)
            if count > _FIRST_STARTS and len(self.run.unexplained(found)) > _CONTINUUM * len(found):
                return  # The design points form a continuum, as on a sphere.
            starts, known = self.run.unexplained(self.failures), len(self.design_points)
            if not len(starts) or any(point.beta < 0 for point in self.design_points):
                return  # Where the origin has failed, design points lead out of failure.
            # Too many searches at once would all run out of evaluations together.
            most = min(_SEARCH_SHARE * self.left, _NUMBERS_IN_RESTARTS / dimension)
            affordable = most / (_USUAL_ITERATIONS * (dimension + 1))
            starts = starts[np.argsort(np.sum(starts**2, axis=1))]
            self._search_from(far_apart(starts, max(int(min(count, affordable)), 1)), most)
            new = len(self.design_points) - known
            self.restarted += new
            if new < (_FRUITFUL_SHARE * count if count == _FIRST_STARTS else 1):
                return
            count = _LATER_STARTS

    def search_modes(self, subset: Estimate | None) -> None:
        """Search for the modes that no slope of g leads to."""
        planes = sum(special.ndtr(-point.beta) for point in self.design_points if point.beta > 0)
        pf = subset.pf if subset else float(planes) / _FORM_OVERESTIMATE
        branches = self._branches if self.splits else [self.problem]
        budget, crude = _MODES_SHARE * self.left, 0
        if self.problem.is_black_box:
            wanted = _FAILURES_SEEN_IF_RELEVANT / pf if pf else math.inf
            cheap = _NUMBERS_IN_CRUDE / sum(branch.dimension for branch in branches)
            crude = int(min(wanted, _MOST_CRUDE, cheap, budget / 4 / len(branches)))
        limit = self.problem.evaluations + budget
        self.mode_search = ModeSearch(self._rng, self.run, pf, crude, limit)
        self.mode_search.search(branches)
        self.crude_samples += 0 if self.mode_search.cut_short else crude

    def only_touches(self, estimate: Estimate) -> bool:
        """Tell whether g is exactly 0 at the failures, as when bounded variables round off."""
        if estimate.failures is None or self.left < 2 * _TOUCH_POINTS:
            return False
        step = max(len(estimate.failures) // _TOUCH_POINTS, 1)
        return not self.problem.probe(estimate.failures[::step]).any()

    def attempt(self, kind: str, share: float, **options: object) -> Estimate | None:
        """Solve with another solver, on a `share` of what is left; None if it has no answer."""
        if share * self.left < _FEWEST_EVALUATIONS:
            return None
        if self._limit < math.inf:
            options["max_evaluations"] = self.problem.evaluations + int(share * self.left)
        try:
            return self._run.solver(kind, **options).solve(self.problem, self.run)
        except UndefinedMargin:
            raise
        except SolverError:
            return None

    def _search_from(self, starts: Array | None, most: float) -> None:
        allowed = int(min(_SEARCH_SHARE * self.left, most))
        if allowed >= _FEWEST_EVALUATIONS:
            form = self._run.design_point_search(
                "form",
                max_iterations=_FORM_ITERATIONS,
                max_evaluations=self.problem.evaluations + allowed,
            )
            self.design_points = form.design_points(self.problem, starts, self.design_points)
