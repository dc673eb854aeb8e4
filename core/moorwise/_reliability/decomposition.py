"""A problem split into its members, for a solver that must count every call of a costly model."""

import functools
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from moorwise import parallel
from moorwise._base.arrays import Array, Index
from moorwise._base.errors import InputError
from moorwise._model.interfaces import LimitState, YearByYear
from moorwise._model.inventory import Inventory
from moorwise._model.limit_states.formula import UserLimitState
from moorwise._model.limit_states.system import System
from moorwise._reliability.sharing import leaves
from moorwise._reliability.space import Space


@attrs.frozen(eq=False)
class Member:
    """A limit state that is not a system, as a function of its own coordinates in one year.

    Its margin over the period is the least of those in each year.

    Parameters
    ----------
    columns : ndarray of int
        A row for each year, of the problem's coordinates that it reads in that year. There is one
        row if it never changes, or is not `yearly`.
    ages : bool
        Whether the function itself may differ from year to year.
    yearly : bool
        Whether its margins tell in which year it first fails. If not, as in fatigue over several
        years, it is evaluated for the whole period at once.
    """

    columns: Index
    ages: bool
    yearly: bool


class Decomposition:
    """The members of a problem, and how their margins make its own.

    One evaluation here is one call of one member, at one point and in one year.

    Parameters
    ----------
    limit_state, space, years, counter
        Private, and free to change. Get a decomposition from `Problem.decomposition`.

    Attributes
    ----------
    members : tuple of Member
        Each limit state that is not a system, however deeply it is nested.
    """

    def __init__(
        self, limit_state: LimitState, space: Space, years: float, counter: list[int]
    ) -> None:
        self._limit_state, self._space = limit_state, space
        self._years, self._counter = years, counter
        self._states = {self._member(leaf): leaf for leaf in leaves(limit_state)}
        self._position = {id(leaf): position for position, leaf in enumerate(self._states.values())}
        self.members = tuple(self._states)

    def evaluate(self, requests: Sequence[tuple[Member, Array, int]]) -> Array:
        """Evaluate members, each request in a task of its own on the executor in use.

        A Python function is called exactly once for each, with no trial on arrays.

        Parameters
        ----------
        requests : sequence of (Member, ndarray, int)
            A member, a point in its own coordinates, and a year counted from 1.

        Returns
        -------
        ndarray
            The margin for each request, which may be NaN.
        """
        tasks = [
            (self.members.index(m), self.embed(m, u, year), year if len(m.columns) > 1 else 0)
            for m, u, year in requests
        ]
        margin = functools.partial(_margin, [*self._states.values()], self._space, self._years)
        self._counter[0] += len(tasks)
        return np.array([*parallel.each(margin, tasks)])

    def embed(self, member: Member, u: Array, year: int) -> Array:
        """Give a member's point as a point of the problem.

        Parameters
        ----------
        member : Member
            One of `members`.
        u : ndarray
            A point in its coordinates.
        year : int
            The year, counted from 1.

        Returns
        -------
        ndarray
            The point, with 0 for every coordinate that the member does not read in that year.
        """
        whole = np.zeros(self._space.dimension)
        whole[member.columns[year - 1]] = u
        return whole

    def combine(self, margins: Sequence[Array]) -> Array:
        """Combine the members' margins as the problem's systems do.

        Parameters
        ----------
        margins : sequence of ndarray
            One for each of `members`, all of one shape.

        Returns
        -------
        ndarray
            The problem's margin.
        """
        return self._combined(self._limit_state, margins)

    def system_margins(self, margins: Sequence[Array]) -> list[Array]:
        """Combine the members' margins up to those that the outermost system lists.

        Parameters
        ----------
        margins : sequence of ndarray
            One for each of `members`, all of one shape.

        Returns
        -------
        list of ndarray
            In the order of `Estimate.member_shares`; empty if the problem is no system.
        """
        listed = self._limit_state.members if isinstance(self._limit_state, System) else ()
        return [self._combined(state, margins) for state in listed]

    def _combined(self, state: LimitState, margins: Sequence[Array]) -> Array:
        if not isinstance(state, System):
            return margins[self._position[id(state)]]
        ranked = np.sort([self._combined(member, margins) for member in state.members], axis=0)
        return np.asarray(ranked[state.failures_needed - 1])

    def _member(self, state: LimitState) -> Member:
        space, inventory, years = self._space, Inventory([state]), self._years
        if written := isinstance(state, UserLimitState):
            each_year, ages = inventory.changes_yearly, inventory.ages
        else:  # A subclass that has a margin of its own may not take the least over the years.
            each_year = ages = type(state).margin is YearByYear.margin
        if each_year and years != int(years):
            raise InputError(f"is checked year by year, so needs whole years, not {years:g}")
        if not each_year:
            return Member(
                space.columns_read(inventory.variables, None)[None],
                ages=False,
                yearly=written or years == 1,
            )
        by_year = [space.columns_read(inventory.variables, t + 1) for t in range(int(years))]
        return Member(np.array(by_year), ages=ages and years > 1, yearly=True)


def _margin(
    states: Sequence[Any], space: Space, years: float, task: tuple[int, Array, int]
) -> float:
    """Evaluate one member at one point: in one year, or over the period if the year is 0."""
    position, u, year = task
    state, x = states[position], space.draws(u[None])
    with np.errstate(all="ignore"):
        g = state.margin_in_year(x.year(year), float(year)) if year else state.margin(x, years)
    if np.size(g) != 1:
        raise InputError(f"the margin has shape {np.shape(g)} for one point")
    return float(np.asarray(g).item())
