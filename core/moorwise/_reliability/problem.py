"""What a solver sees: a limit state function, and the smaller problems that it splits into."""

import copy
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import attrs
import numpy as np

from moorwise import parallel
from moorwise._base.arrays import Array
from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError
from moorwise._model.interfaces import LimitState
from moorwise._model.inventory import Inventory
from moorwise._model.limit_states.formula import FunctionLimitState
from moorwise._model.limit_states.system import System
from moorwise._reliability.branches import Branch, split
from moorwise._reliability.decomposition import Decomposition
from moorwise._reliability.evaluation import LimitStateFunction
from moorwise._reliability.space import Space
from moorwise._variables.distribution import Distribution
from moorwise._variables.expression import Expression
from moorwise._variables.identity import source_of
from moorwise._variables.real import Conditional, Formula

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")

_MOST_BRANCHES = 1000
_UNSEARCHED_STEPS = Doubt(
    "the model has steps, such as a comparison of an uncertain value, and this solver cannot see "
    "a way to fail behind one, so Pf may be far too low; check with the auto solver, and no "
    "max_evaluations"
)


class Problem(LimitStateFunction):
    """A limit state function g over independent standard normal variables. g ≤ 0 is failure.

    Parameters
    ----------
    limit_state : LimitState
        The model.
    correlations : iterable of Correlation, optional
        Correlations between its variables, which enter by the Nataf transformation.
    names : mapping of str to object, optional
        Names for its variables and components.
    years : float, optional
        The period, in years; by default, the limit state's own.

    Attributes
    ----------
    dimension : int
        The number of standard normal variables. A yearly variable has one for each year.
    variants : int
        The number of sweep points that the model holds; 0 outside a sweep.
    columns : ndarray of int or None
        For a branch, the coordinates of the whole problem that it has.
    year : int or None
        For a branch that is one year of a member, its place among that member's branches, from 1.

    Examples
    --------
    >>> import numpy as np
    >>> import moorwise as mw
    >>> g = mw.Formula("R - 7", {"R": mw.Normal(mean=10, std=1)})
    >>> Problem(mw.FormulaLimitState(g)).margin(np.array([[0.0], [-3.0]]))
    array([3., 0.])
    """

    def each(
        self, function: Callable[["Problem", _Task], _Outcome], tasks: Iterable[_Task]
    ) -> Iterator[_Outcome]:
        """Run tasks on the executor in use, and count their evaluations.

        Parameters
        ----------
        function : callable
            Called as ``function(problem, task)``. It must be picklable.
        tasks : iterable
            The tasks.

        Yields
        ------
        object
            What each call returns, in the order of `tasks`.
        """
        _ = self._function  # Balance a system here, once, and not in each task.
        for outcome, count in parallel.each(functools.partial(_metered, function, self), tasks):
            self._count[0] += count
            yield outcome

    def branches(self) -> list["Problem"]:
        """Split the problem into the ways to fail that the model lists: each member, in each year.

        Returns
        -------
        list of Problem
            The branches, each over its own variables; empty if the problem itself is the only
            one. The failure of a branch is a failure of the whole.

        Raises
        ------
        InputError
            If there are over 1,000.
        """
        simple = (self._space.years == 1 or not self._space.yearly) and not isinstance(
            self._limit_state, System
        )
        if simple or self.columns is not None:
            return []
        parts = list(itertools.islice(split(self._function.state, self._years), _MOST_BRANCHES + 1))
        if len(parts) > _MOST_BRANCHES:
            raise InputError(f"has over {_MOST_BRANCHES} members times years; split it")
        if len(parts) == 1 and not parts[0].skipped:
            return []
        return [self._part(branch, branch.inventory.variables) for branch in parts]

    def alternatives(self, most: int) -> list["Problem"]:
        """Split g at each long `min` or `max` in its formulas, such as the weakest of many links.

        This takes one evaluation, and one more for each alternative.

        Parameters
        ----------
        most : int
            If there are more alternatives than this, none is returned.

        Returns
        -------
        list of Problem
            For each term, the problem with that term in place of its `min` or `max`, over the
            variables that remain. The failure of one need not be a failure of this problem.
        """
        if self.is_black_box:
            return []
        formulas = dict.fromkeys(v for v in self._values_read() if isinstance(v, Formula))
        every = ({f: term} for f in formulas for term in f.expression.alternatives())
        substitutes = list(itertools.islice(every, most + 1))
        return [self._alternative(each) for each in substitutes] if len(substitutes) <= most else []

    def decomposition(self) -> Decomposition:
        """Split the problem into its members, each a function of one year's variables.

        Returns
        -------
        Decomposition
            The members, for a solver that must count every call of a costly model.
        """
        return Decomposition(self._limit_state, self._space, self._years, self._count)

    @property
    def is_black_box(self) -> bool:
        """Whether g calls a Python function, whose steps cannot be seen."""
        return any(isinstance(component, FunctionLimitState) for component in self._components)

    @property
    def has_competing_modes(self) -> bool:
        """Whether a component says, by a property of this name, that one design point is too few.

        That is so where it has several ways to fail too close together for FORM's probes.
        """
        return any(getattr(each, "has_competing_modes", False) for each in self._components)

    @property
    def step_warnings(self) -> tuple[str, ...]:
        """The doubt that a solver must give if it follows the slope of g and looks behind no step.

        It is empty unless a formula compares an uncertain value, or a component declares `steps`.
        """
        return (_UNSEARCHED_STEPS,) if self._own_inventory.has_steps else ()

    @property
    def _components(self) -> Iterable[object]:
        return self._own_inventory.components.values()

    @property
    def _own_inventory(self) -> Inventory:
        return self._inventory if self.columns is None else self._function.inventory

    @property
    def is_union(self) -> bool:
        """Whether every failure is the failure of one of the `branches`."""
        systems = (c for c in self._inventory.components.values() if isinstance(c, System))
        return all(system.failures_needed == 1 for system in systems)

    def _values_read(self) -> Iterator[object]:
        """Yield the variables and formulas that g reads at the origin."""
        self._count[0] += 1
        x = self._draws(np.zeros((1, self.dimension)))
        with np.errstate(all="ignore"):
            self._function(x)
        return (value for value, _ in x.values_read())

    def _alternative(self, substitutes: dict[Formula, Expression]) -> "Problem":
        altered = copy.copy(self)
        altered._substitutes = substitutes
        read = (v for v in altered._values_read() if isinstance(v, Distribution | Conditional))
        return altered._part(self._function, map(source_of, read))

    def _part(self, function: Branch, sources: Iterable[object]) -> "Problem":
        """Return the problem of another `function`, over the coordinates of its `sources`."""
        part = copy.copy(self)
        part._function, part._stepped_formulas = function, None
        part.year = function.year and function.year - function.skipped
        columns = self._space.columns_read(sources, function.year)
        # A search needs a coordinate, even where nothing is uncertain.
        part.columns = columns if len(columns) else np.zeros(1, np.intp)
        part.dimension = len(part.columns)
        return part


class InternalProblem(Problem):
    """A `Problem` as the core sees it, with access to the model behind it."""

    @property
    def limit_state(self) -> LimitState:
        return self._limit_state

    @property
    def inventory(self) -> Inventory:
        return self._inventory

    @property
    def space(self) -> Space:
        return self._space

    @property
    def years(self) -> float:
        return self._years

    def variables_of(self, state: LimitState) -> Iterable[object]:
        """Return the sources of the variables of the limit state, or of one of its members."""
        is_all = state is self._limit_state and type(self) is InternalProblem  # No evidence
        return (self._inventory if is_all else Inventory([state])).variables

    def add_evaluations(self, count: int) -> None:
        """Count evaluations of the model that were made by other means."""
        self._count[0] += count

    def within(self, years: float) -> Problem:
        """Return the problem of failing within the first `years`, over the same variables."""
        function, shorter = self._function, copy.copy(self)
        shorter._years, shorter._stepped_formulas = years, None
        shorter._function = attrs.evolve(function, years=years)
        return shorter

    def member_margins(self, system: System, u: Array) -> Array:
        """Return a row of margins for each member. Each point counts as one evaluation."""
        self._count[0] += len(u)
        margins = np.empty((len(system.members), len(u)))
        with np.errstate(all="ignore"):
            for start in range(0, len(u), self._block):
                rows = slice(start, start + self._block)
                x = self._draws(u[rows])
                for member, g in zip(system.members, margins, strict=True):
                    g[rows] = member.margin(x, self._years)
        return margins


def _metered(function: Callable[[Problem, Any], Any], problem: Problem, task: Any) -> Any:
    own = copy.copy(problem)
    own._count = [0]
    return function(own, task), own.evaluations
