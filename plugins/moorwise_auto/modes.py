"""The search for failure modes that no design point describes: steps, windows, conjunctions."""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from scipy import special

from moorwise import Array, DesignPoint, Index, Mask, Problem, Run
from moorwise_auto import chains
from moorwise_auto.grouping import (
    covers,
    earlier_occurrences,
    is_same_mode,
    nearest_first,
    one_of_each,
)
from moorwise_auto.inflated import inflated_failures
from moorwise_auto.steps import StepSearch
from moorwise_auto.windows import Windows, scan

# Empirical tuning values.
_SMALLEST_BUDGET = 5000  # evaluations, for the search of one branch
_ROUNDS, _WINDOW_ROUNDS = 5, 4  # what the last of each finds is only pooled
_MOST_CANDIDATES, _CANDIDATES_PER_VARIABLE, _NUMBERS_IN_CANDIDATES = 256, 20, 40_000
_MOST_MODES = 150  # of one member, each with a sample of its own
_MANY_MODES, _FIRST_MODES = 24, 48  # many may be k of n events, and then the first are enough
_SHUFFLED_POINTS, _RECOMBINED_SHARE = 256, 0.1
_FEWEST_CHAINS, _MOST_CHAINS, _CHAINS_IN_ALL = 48, 96, 1500
_MOST_INVOLVED = 40  # a mode with more coordinates and no step is broad; other searches find it
_PRUNING_SLACK = 1.15  # a pruned point may be this much further out than the nearest of its mode
_NEGLIGIBLE, _NEGLIGIBLE_WINDOWS = 1e-3, 0.01  # of Pf: one mode, and all narrow windows
_LEAST_UNEXPLAINED = 0.3  # of a mode's sample, or else a design point describes it
_YEARS_SEARCHED = 4  # of a member with steps, besides the last
_TRANSFER_POINTS = 64
_SHARED_FROM = 4  # modes that cross a step, for it to be one of the n events
_MOST_SCANNED = 500_000  # evaluations in one scan
_WINDOW_LINES = 48
_WINDOW_CELL, _WINDOW_SHIFT = 0.5, 0.7  # standard deviations


@attrs.define
class _Found:
    """The modes of one member: a sample of each in `own`, or of many together in `pooled`."""

    years: int
    own: list[Array] = attrs.Factory(list)
    pooled: list[Array] = attrs.Factory(list)

    @property
    def samples(self) -> list[Array]:
        return self.own + self.pooled


@attrs.define
class ModeSearch:
    """Finds modes member by member, and carries each to the other years in which it fails.

    `run` holds the known design points. `pf` is a low estimate, against which a mode may be
    negligible. Each branch of a black box also gets `crude` ordinary samples. No more evaluations
    are made than bring the count to `limit`.

    Failures that are left over at a limit on modes or rounds are pooled, and never dropped.
    Importance sampling then gives a doubt if it cannot reach them.
    """

    rng: np.random.Generator
    run: Run
    pf: float
    crude: int
    limit: float
    modes: list[tuple[Index, Array]] = attrs.Factory(list)
    steps: int = 0
    cut_short: bool = False
    too_many_windows: bool = False
    fails_in_windows: bool = False

    def search(self, branches: list[Problem]) -> None:
        """Search the `branches`, and add what is found to `modes`."""
        for years in _by_member(branches):
            found = _Found(len(years))
            searched: list[StepSearch] = []
            safe_points = np.empty((0, years[0].dimension))
            for branch in reversed(years):  # Ageing makes the last year the likeliest to fail.
                if self._left(branch) < _SMALLEST_BUDGET:
                    self.cut_short = True
                    if not searched and self._left(branch) >= 1:
                        self.steps += len(branch.steps(np.zeros((1, branch.dimension)))[1])
                    break
                steps = StepSearch(branch, self.rng)
                if self._deserves_search(branch, steps, searched, found, safe_points):
                    self.steps += 0 if searched else steps.count
                    searched.append(steps)
                    self._search_branch(branch, steps, found)
                    self._search_windows(branch, steps, found)
                    safe_points = np.vstack(
                        [steps.safe_points(), steps.windows.points[:_WINDOW_LINES]]
                    )
                elif not steps.count:
                    break
            self._carry(found.samples, years)

    def _deserves_search(
        self,
        branch: Problem,
        steps: StepSearch,
        searched: list[StepSearch],
        found: _Found,
        safe_points: Array,
    ) -> bool:
        """Tell whether this year could hold a mode that the years `searched` have not shown."""
        if branch.is_black_box or all(steps.has_other_steps(other) for other in searched):
            return True
        if not steps.count:
            return False
        # The effect of a step may fade or grow with age, so a few years are searched in any case.
        if ((branch.year or 1) - 1) % math.ceil(found.years / _YEARS_SEARCHED) == 0:
            return True
        # It may also act in this year alone, and then a point that was safe in another fails.
        failures = safe_points[branch.probe(safe_points) <= 0]
        return len(failures) > 0 and len(self._new(branch, found.samples, failures)) > 0

    def _search_branch(self, branch: Problem, steps: StepSearch, found: _Found) -> None:
        """Sample each new mode, in rounds that each avoid the modes before."""
        known, pooled = np.zeros((0, steps.count), dtype=bool), found.pooled.copy()
        for round_ in range(_ROUNDS):
            samples = found.own + pooled
            candidates = self._new(branch, samples, steps.failures(self._left(branch) / 4, known))
            if not round_:
                self._locate_windows(branch, steps, found.years)
                if steps.scale < 1:
                    finer = steps.failures(self._left(branch) / 4, known)
                    candidates = np.vstack([self._new(branch, samples, finer), candidates])
                blind = self._new(branch, samples, self._blind_failures(branch, steps))
                candidates = np.vstack(
                    [candidates[: _most_candidates(branch, steps) * 3 // 4], blind]
                )
            points = self._pruned(branch, steps, samples, candidates)
            if not len(points):
                return
            if round_ == _ROUNDS - 1:
                found.pooled += self._pool(branch, points[self._matters(points, found.years)])
            elif len(avoided := self._sample_round(branch, steps, points, found)):
                known = np.vstack([known, avoided])
            else:
                return

    def _sample_round(
        self, branch: Problem, steps: StepSearch, points: Array, found: _Found
    ) -> Mask:
        """Sample the modes of pruned `points`. Return the crossings for later rounds to avoid."""
        crossed = steps.crossed(points)
        distinct = one_of_each(points, crossed)
        relevant = distinct[self._matters(points[distinct], found.years)]
        first, others = np.split(relevant, [_FIRST_MODES])
        before, width = len(found.own), steps.thinnest
        self._sample_each(branch, points[first], found, width)
        shared = np.zeros(steps.count, dtype=bool)
        if len(distinct) >= _MANY_MODES:
            pool = self._pool(branch, points)
            if not crossed.any() or all(self._recombines(branch, each) for each in pool):
                # Chains wander among such modes, so no sample is of one alone.
                found.pooled += found.own[before:] + pool
                del found.own[before:]
                shared = crossed[distinct].sum(axis=0) >= _SHARED_FROM
        if not crossed.any() or shared.all():
            return crossed[:0]
        others = others[~crossed[others][:, shared].any(axis=1)]
        self._sample_each(branch, points[others], found, width)
        return np.vstack([crossed[distinct], np.diag(shared)[shared]])

    def _locate_windows(self, branch: Problem, steps: StepSearch, years: int) -> None:
        """Scan one line across each step, whether or not anything fails there."""
        if self._left(branch) < steps.lines_cost:
            self.cut_short |= steps.count > 0
        elif steps.count:
            steps.windows = self._scan(branch, *steps.lines()) or steps.windows
            widths = steps.windows.widths
            steps.thinnest = widths[years * widths > _NEGLIGIBLE * self.pf].min(initial=1)

    def _search_windows(self, branch: Problem, steps: StepSearch, found: _Found) -> None:
        """Look for failure along each axis that is known to meet a narrow window."""
        axes, inside = np.unique(steps.windows.axes), np.empty((0, branch.dimension))
        negligible = _NEGLIGIBLE_WINDOWS * self.pf / found.years / max(len(axes), 1)
        for axis in axes:
            # A mode may recur in another window, and a window may fail only with a second one.
            known = np.vstack([inside[:0], *found.own])
            through = np.vstack([steps.safe_points(axis), self._some(known), self._some(inside)])
            for round_ in range(_WINDOW_ROUNDS):
                windows = self._scan(branch, through, np.full(len(through), axis))
                if windows is None:
                    return
                inside = np.vstack([inside, windows.points[~windows.fails]])
                if windows.probability <= negligible:
                    break
                self.fails_in_windows = True
                u = nearest_first(windows.points[windows.fails])
                widths, cell = windows.widths[windows.fails], min(windows.gap, _WINDOW_CELL)
                # Take the windows in turn, or the nearest would fill the list of candidates.
                in_turn = np.argsort(
                    earlier_occurrences(np.round(u[:, axis] / cell)), kind="stable"
                )
                points = self._pruned(branch, steps, found.own, u[in_turn], axis)
                points = points[self._matters(points, found.years, widths.max())]
                if round_ == _WINDOW_ROUNDS - 1:
                    found.pooled += self._pool(branch, points)
                elif len(points):
                    cells = np.round(points[:, [axis]] / cell)
                    distinct = one_of_each(points, steps.crossed(points), cells)
                    self._sample_each(branch, points[distinct], found, widths.min())
                elif round_:
                    break
                through = self._beside(u)  # These show if it bends away from what was sampled.

    def _beside(self, points: Array) -> Array:
        """Draw points near these, with any number of their coordinates moved."""
        u = self.rng.choice(points, _WINDOW_LINES)
        moved = self.rng.random(u.shape) < self.rng.random((len(u), 1))
        return np.asarray(u + moved * self.rng.normal(0, _WINDOW_SHIFT, u.shape))

    def _scan(self, branch: Problem, through: Array, axes: Index) -> Windows | None:
        allowed = min(self._left(branch), _MOST_SCANNED)
        windows = scan(branch, through, axes, branch.evaluations + allowed)
        if windows is None:
            self.cut_short |= allowed < _MOST_SCANNED
            self.too_many_windows |= allowed == _MOST_SCANNED
        return windows

    def _some(self, points: Array) -> Array:
        return self.rng.permutation(points)[:_WINDOW_LINES]

    def _pruned(
        self,
        branch: Problem,
        steps: StepSearch,
        samples: list[Array],
        u: Array,
        held: int | None = None,
    ) -> Array:
        """Prune as many new failures as can be afforded. Return those still new, nearest first."""

        def keep(u: Array) -> Mask:
            few = np.count_nonzero(u, axis=1) <= _MOST_INVOLVED
            return np.asarray(few if few.all() else few | steps.crossed(u).any(axis=1))

        u = self._new(branch, samples, u)[: _most_candidates(branch, steps)]
        count = int(min(len(u), self._left(branch) / 3 / chains.PRUNING_COST))
        self.cut_short |= count < len(u)
        if not count:
            return u[:0]
        points = chains.pruned(branch, self.rng, u[:count], keep, steps.origin, held)
        return nearest_first(self._new(branch, samples, points))

    def _matters(self, points: Array, years: int, width: float = math.inf) -> Mask:
        """Mark the pruned points whose modes, if no wider than `width`, may not be negligible."""
        distance = np.linalg.norm(points, axis=1) / _PRUNING_SLACK
        bound = np.minimum(special.ndtr(-distance), width * np.exp(-(distance**2) / 2))
        return np.asarray(years * bound > _NEGLIGIBLE * self.pf)

    def _blind_failures(self, branch: Problem, steps: StepSearch) -> Array:
        """Return failures found by sampling alone, the likeliest first."""
        origin = steps.origin[None]
        u = np.vstack(
            [
                origin[branch.probe(origin) <= 0],
                inflated_failures(branch, self.rng, self._left(branch) / 4),
            ]
        )
        if branch.is_black_box and self.crude:
            self.cut_short |= self._left(branch) < 2 * self.crude
            u = np.vstack(
                [u, branch.simulate(self.rng, int(min(self.crude, self._left(branch) / 2)))]
            )
        return nearest_first(u)

    def _sample_each(self, branch: Problem, starts: Array, found: _Found, width: float) -> None:
        starts, others = np.split(starts, [_MOST_MODES - len(found.own)])
        found.pooled += self._pool(branch, others)
        if not len(starts):
            return
        count = int(np.clip(_CHAINS_IN_ALL / len(starts), _FEWEST_CHAINS, _MOST_CHAINS))
        for sample in self._sampled(branch, starts, count, width):
            is_known = any(is_same_mode(sample, other) for other in found.own)
            if not is_known and self._is_unexplained(branch, sample):
                found.own.append(sample)

    def _pool(self, branch: Problem, starts: Array) -> list[Array]:
        """Pool one chain from each start. Return that sample, unless design points explain it."""
        if not len(starts):
            return []
        sample = self._sampled(branch, self.rng.permutation(starts), 1).reshape(-1, starts.shape[1])
        return [sample] if self._is_unexplained(branch, sample) else []

    def _recombines(self, branch: Problem, sample: Array) -> bool:
        """Tell whether points still fail with each coordinate shuffled, as for k of n events."""
        shuffled = np.random.default_rng(0).permuted(sample, axis=0)[:_SHUFFLED_POINTS]
        if self._left(branch) < len(shuffled):
            return True
        return bool(np.mean(branch.probe(shuffled) <= 0) > _RECOMBINED_SHARE)

    def _sampled(self, branch: Problem, starts: Array, count: int, width: float = 1.0) -> Array:
        cost = chains.sampling_cost(starts.shape[1], count, width)
        affordable = int(min(self._left(branch) / cost, len(starts)))
        self.cut_short |= affordable < len(starts)
        if not affordable:
            return np.empty((0, 0, branch.dimension))
        return chains.sample_modes(branch, self.rng, starts[:affordable], count, width)

    def _carry(self, samples: list[Array], years: list[Problem]) -> None:
        """Record each mode for every year in which some of its sample fails."""
        if not samples:
            return
        tests = np.stack([self.rng.choice(sample, _TRANSFER_POINTS) for sample in samples])
        points = tests.reshape(-1, tests.shape[2])
        for branch in years:
            applies = np.arange(len(samples))
            if len(years) > 1 and self._left(branch) >= len(points):
                fails = branch.probe(points).reshape(len(samples), -1) <= 0
                applies = applies[fails.any(axis=1)]
            columns = np.arange(branch.dimension) if branch.columns is None else branch.columns
            self.modes += [(columns, samples[k]) for k in applies]

    def _new(self, branch: Problem, samples: list[Array], points: Array) -> Array:
        """Select the points that neither a design point nor a known mode accounts for."""
        points = self._unexplained(branch, points)
        for sample in samples:
            points = points[~covers(sample, points)]
        return points

    def _unexplained(self, branch: Problem, points: Array) -> Array:
        if branch.columns is None:
            return self.run.unexplained(points)
        # A plane is given in the whole space, where a branch's points are 0 outside its columns.
        planes = (
            DesignPoint(p.beta, p.alpha[branch.columns]) for p in self.run.design_points or ()
        )
        return attrs.evolve(self.run, design_points=tuple(planes)).unexplained(points)

    def _is_unexplained(self, branch: Problem, sample: Array) -> bool:
        return len(self._unexplained(branch, sample)) > _LEAST_UNEXPLAINED * len(sample)

    def _left(self, branch: Problem) -> float:
        return max(self.limit - branch.evaluations, 0)


def _by_member(branches: list[Problem]) -> Iterator[list[Problem]]:
    firsts = [k for k, branch in enumerate(branches) if branch.year in (None, 1)]
    return (branches[a:b] for a, b in zip(firsts, [*firsts[1:], len(branches)], strict=True))


def _most_candidates(branch: Problem, steps: StepSearch) -> int:
    return min(
        _MOST_CANDIDATES,
        _CANDIDATES_PER_VARIABLE * (branch.dimension + steps.count),
        _NUMBERS_IN_CANDIDATES // branch.dimension,
    )
