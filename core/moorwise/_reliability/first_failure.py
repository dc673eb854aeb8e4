"""The year in which each sampled failure first occurs, and limit states for some years alone."""

import itertools
from collections.abc import Iterator

import numpy as np

from moorwise._base.arrays import Array, Index, Mask
from moorwise._model.interfaces import LimitState, YearByYear
from moorwise._model.limit_states.system import Series, System
from moorwise._reliability.branches import InYears
from moorwise._reliability.problem import InternalProblem
from moorwise._reliability.sharing import leaves
from moorwise._variables.identity import source_of
from moorwise._variables.sample import Sample

_POINTS_AT_ONCE = 8192


class FirstFailures:
    """Dates the failures of one limit state within a period that has these year `ends`.

    Yearly variables are independent and alike from year to year. So the storm that caused a
    sampled failure could as well have come in any other year, and the point with that storm moved
    is just as likely. Sharing each failure equally among the years in which its storm would have
    caused the first failure is therefore unbiased (Rao-Blackwellisation), and lets one sample serve
    every year nearly as well as it serves their sum.
    """

    def __init__(self, problem: InternalProblem, ends: list[float]) -> None:
        self._state, self._ends = problem.limit_state, ends
        yearly = {source_of(entry.variable) for entry in problem.space.yearly}
        members = list(leaves(self._state))
        exposed = [s for s in members if yearly and not yearly.isdisjoint(problem.variables_of(s))]
        self.moves_storms = bool(exposed) and all(isinstance(s, YearByYear) for s in exposed)
        self.is_storms_only = self.moves_storms and len(exposed) == len(members)

    @property
    def cost(self) -> int:
        """The most times that dating one failure evaluates any one member over the period."""
        bisection = 1 + (len(self._ends) - 1).bit_length()
        yearly = 3 if self.moves_storms else 1
        return max(yearly if isinstance(s, YearByYear) else bisection for s in leaves(self._state))

    def shares(self, problem: InternalProblem, u: Array, years: range) -> Iterator[Array]:
        """Yield, block by block, each point's share in each of `years`, as ``[year, point]``.

        `u` are points of `problem`, which may be a `window`. Years count from 0. A point whose
        first failure is in none of them has no share.
        """
        for start in range(0, len(u), _POINTS_AT_ONCE):
            block = _Block(problem, u[start : start + _POINTS_AT_ONCE], self._ends[: years.stop])
            with np.errstate(all="ignore"):
                first = block.first_failure(self._state)
                inside = first[years.start :].any(axis=0)
                if self.moves_storms and len(years) > 1:
                    first = block.with_storm_moved(self._state, first)
            first = first[years.start :] & inside
            yield first / np.maximum(first.sum(axis=0), 1)

    def window(self, years: range) -> LimitState | None:
        """Return a limit state that fails wherever the first failure comes in `years`.

        It leaves out the checks of earlier years, so that a solver is not drawn to them. None if
        there are no such checks to leave out.
        """
        modes = list({id(mode): mode for mode in _series_members(self._state)}.values())
        if not years.start or not any(isinstance(mode, YearByYear) for mode in modes):
            return None
        members = [InYears(m, years) if isinstance(m, YearByYear) else m for m in modes]
        if len(members) == 1:
            return members[0]
        return Series(members=tuple(members), years=self._ends[years.stop - 1])


class _Block:
    """Some points, and what is known of each member there. Arrays are ``[year, point]``."""

    def __init__(self, problem: InternalProblem, u: Array, ends: list[float]) -> None:
        self._problem, self._u, self._ends = problem, np.asfortranarray(u), ends
        self._x = problem.space.draws(self._u)
        self._margins: dict[tuple[int, int], Array] = {}
        self._failed_by: dict[int, Mask] = {}

    def first_failure(self, state: LimitState) -> Mask:
        before, by_now = self._failed(state, self._x, self._x)
        return by_now & ~before

    def with_storm_moved(self, state: LimitState, first: Mask) -> Mask:
        """Find the years in which the storm of the `first` failure would cause a first failure."""
        space, count = self._problem.space, len(self._ends)
        points, year = np.arange(len(self._u)), first.argmax(axis=0)
        once, others = len(space.once), self._u.T.copy()
        yearly = others[once:].reshape(space.years, len(space.yearly), -1)
        storm = space.draws_with_same_years(others[:once], yearly[year, :, points].T)
        # The other years' storms close up in order, and so form the history of each new year.
        for k in range(count - 1):
            np.copyto(yearly[k], yearly[k + 1], where=k >= year)
        history = space.draws(others.T)
        before, by_now = self._failed(state, history, storm)
        for leaf in leaves(state):
            if isinstance(leaf, YearByYear):
                moved, drawn = (self._each_year(leaf, x)[year, points] for x in (storm, self._x))
                if not np.allclose(moved, drawn, rtol=1e-6, atol=0, equal_nan=True):
                    return first  # Its margin reads other years too, so storms cannot be moved.
        return by_now & ~before

    def _failed(self, state: LimitState, history: Sample, now: Sample) -> tuple[Mask, Mask]:
        """Say if `state` failed before each year under `history`, and by its end under `now`."""
        if isinstance(state, System):
            counts = np.zeros((2, len(self._ends), len(self._u)), dtype=np.int16)
            for member in state.members:
                counts += self._failed(member, history, now)
            before, by_now = counts >= state.failures_needed
            return before, by_now
        if isinstance(state, YearByYear):
            before = _delayed(_ever(self._each_year(state, history) <= 0))
            return before, before | (self._each_year(state, now) <= 0)
        if id(state) not in self._failed_by:
            self._failed_by[id(state)] = np.arange(len(self._ends))[:, None] >= self._bisect(state)
        return _delayed(self._failed_by[id(state)]), self._failed_by[id(state)]

    def _each_year(self, state: YearByYear, x: Sample) -> Array:
        if (id(state), id(x)) not in self._margins:
            margins = self._margins[id(state), id(x)] = np.empty((len(self._ends), len(self._u)))
            for year in range(1, len(self._ends) + 1):
                margins[year - 1] = state.margin_in_year(x.year(year), float(year))
        return self._margins[id(state), id(x)]

    def _bisect(self, state: LimitState) -> Index:
        """Find each point's year of failure by bisection, since what has failed stays failed."""
        count, space = len(self._ends), self._problem.space
        columns = space.columns_read(self._problem.variables_of(state), None)
        own = self._u.T[columns]
        survives = np.broadcast_to(state.margin(self._x, self._ends[-1]) > 0, len(self._u))
        low, high = np.where(survives, count, 0), np.where(survives, count, count - 1)
        while (unsettled := low < high).any():
            middle = (low + high) // 2
            for year in np.flatnonzero(np.bincount(middle[unsettled])):
                asked = np.flatnonzero(unsettled & (middle == year))
                x = space.draws(own.take(asked, axis=1).T, columns=columns)
                g = np.broadcast_to(state.margin(x, self._ends[year]), len(asked))
                if np.isnan(g).any():
                    raise self._problem.undefined_at(self._u[asked[np.isnan(g).argmax()]])
                high[asked[g <= 0]], low[asked[g > 0]] = year, year + 1
        return high


def _ever(failed: Mask) -> Mask:
    """Carry each failure on to the later years, in place; quicker than `logical_or.accumulate`."""
    for earlier, later in itertools.pairwise(failed):
        later |= earlier
    return failed


def _delayed(failed: Mask) -> Mask:
    return np.concatenate([np.zeros_like(failed[:1]), failed[:-1]])


def _series_members(state: LimitState) -> Iterator[LimitState]:
    """Yield the limit states of which any one's failure fails `state`."""
    if isinstance(state, System) and state.failures_needed == 1:
        for member in state.members:
            yield from _series_members(member)
    else:
        yield state
