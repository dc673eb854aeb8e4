"""Checks of a user's components at the start of a solve, for faults that give a wrong Pf silently.

Classes that ship with Moorwise pass the same checks in its tests, so a limit state made of those
alone is not checked again, and costs nothing here.
"""

import contextlib
import copy
import functools
import logging
from collections.abc import Callable, Iterator
from importlib import metadata
from typing import Any

import numpy as np

from moorwise._base.arrays import Array
from moorwise._base.doubt import Doubt
from moorwise._model.curves import LARGEST_STEP, Curve, step_at_knee
from moorwise._model.fields import declared
from moorwise._model.interfaces import FatigueCapacity, LimitState, YearByYear
from moorwise._model.inventory import Inventory
from moorwise._model.limit_states.formula import FunctionLimitState
from moorwise._model.mistakes import Mistake, check_answers, checked, explaining
from moorwise._reliability.problem import InternalProblem
from moorwise._reliability.sharing import leaves
from moorwise._variables.real import Conditional
from moorwise._variables.sample import Sample

_log = logging.getLogger(__name__)

# Empirical. The count is a prime, so that no array of a component's own fits it by chance.
_POINTS, _FEWEST_POINTS = 13, 3
_REACHES = (6.0, 2.0)  # Standard deviations; the second serves a model that raises at the first.
_BUDGET_SHARE = 0.02
_MOST_PASSES = 8  # Evaluations of each point in a full check: four at each reach
_TOLERANCE = 3e-3  # Of the margin's scatter: room for an iteration that stops when all converge.
# Of a curve's sigma, over points spread 6 deviations each way. A plain curve has 3.7, and the
# weakest of 1,000 links over 1.
_LEAST_SCATTER = 0.6


def check_components(problem: InternalProblem, solver: object = None) -> list[str]:
    """Check a user's components against single points, and return any warnings about them.

    The points count among the problem's evaluations, and take at most 2% of the `max_evaluations`
    of the `solver`, and none of its `samples`. A `FunctionLimitState` checks itself, and is never
    called.

    Raises
    ------
    InputError
        If the margin at a point depends on the other points, or ignores a period that matters.
    """
    if not has_foreign_code(problem.inventory):
        return []
    members = list(_members_to_check(problem))
    budget = getattr(solver, "max_evaluations", None) or np.inf
    beyond_samples = budget - (getattr(solver, "samples", None) or 0)
    affordable = min(_BUDGET_SHARE * budget / 2, beyond_samples / _MOST_PASSES)
    count = int(min(_POINTS, affordable / max(len(members), 1)))
    if count < _FEWEST_POINTS:
        _log.debug("max_evaluations leaves no room to check the components")
        return []
    warnings = []
    for state, inside in members:
        whose = "" if state is problem.limit_state else f"{problem.inventory.name_of(state)}: "
        found = _check_member(problem, state, inside, count)
        warnings += [whose + warning for warning in found]
    return warnings


def spread_points(count: int, dimension: int, reach: float) -> Array:
    """Return a Latin hypercube, in which each coordinate goes evenly from -`reach` to `reach`."""
    levels = np.tile(np.linspace(-reach, reach, count)[:, None], dimension)
    return np.random.default_rng(0).permuted(levels, axis=0)


def with_other_years(state: LimitState) -> LimitState:
    """Return a copy with another `years` and, unlike `attrs.evolve`, the same random variables."""
    twin = copy.copy(state)
    with contextlib.suppress(AttributeError):  # Where `years` is a property
        object.__setattr__(twin, "years", 1 if state.years != 1 else 2)
    return twin


def curve_doubts(capacity: Any, x: Sample) -> Iterator[Doubt]:
    """Compare the curve that a capacity draws at `spread_points` with what the curve states."""
    drawn: Curve = capacity.curve(x, design=False)
    design: Curve = capacity.curve(x, design=True)
    name = type(capacity).__name__
    if drawn.sigma is not None and (sigma := float(np.median(drawn.sigma))) > 0:
        # The scatter may be drawn into the intercept, or into the strength that divides a range.
        shift = drawn.m * np.log10(drawn.reference / design.reference)
        if max(np.std(drawn.log_k), np.std(shift)) < _LEAST_SCATTER * sigma:
            yield Doubt(
                f"the curve of {name} states a sigma but does not scatter, so Pf leaves the "
                "scatter out: sigma is only reported. Declare a standard normal variable with "
                "inner(), and unless design is true, add sigma * x[that variable] to log_k"
            )
    # A step that the design curve has too is the curve's own, and the curve warns of it.
    if np.median(np.abs(step_at_knee(drawn) - step_at_knee(design))) > LARGEST_STEP:
        yield Doubt(
            f"the two slopes of the curve of {name} part at the knee when its scatter is drawn; "
            "move both with Curve.shifted"
        )


def _check_member(
    problem: InternalProblem, state: LimitState, inside: Inventory, count: int
) -> list[str]:
    components = list(inside.components.values())

    def margin(
        u: Array, x: Sample | None = None, of: LimitState = state, years: float = problem.years
    ) -> Array:
        problem.add_evaluations(len(u))
        g = of.margin(x or problem.space.draws(u), years)
        if np.asarray(g).dtype == object:
            check_answers(components)
        return np.broadcast_to(np.asarray(checked(g, of, "margin"), dtype=float), len(u))

    # A tight budget has no room for a second try.
    for reach in _REACHES if count == _POINTS else _REACHES[:1]:
        u = spread_points(count, problem.dimension, reach)
        try:
            with np.errstate(all="ignore"), explaining(components):
                used = problem.space.draws(u.copy())
                together = margin(u, used)
                _require_pointwise(together, np.concatenate([margin(p[None]) for p in u]), inside)
                x = problem.space.draws(u).year(1)
                curves = (curve_doubts(c, x) for c in _fatigue_capacities(inside))
                warnings: list[str] = [doubt for doubts in curves for doubt in doubts]
                warnings += _changed_in_place(inside, used.year(1), x)
                if not is_shipped(type(state)) and count == _POINTS:
                    warnings += _check_period(
                        problem, state, functools.partial(margin, u), together
                    )
                return warnings
        except Mistake:
            raise
        except Exception as error:  # The solver may never go so far; if it does, it raises this.
            _log.debug("%s cannot be checked %g deviations out: %r", type(state), reach, error)
    return []


def _require_pointwise(together: Array, alone: Array, inside: Inventory) -> None:
    finite = alone[np.isfinite(alone)]
    scatter = np.median(np.abs(finite - np.median(finite))) if len(finite) else 0.0
    same = np.isclose(together, alone, rtol=1e-6, atol=_TOLERANCE * scatter, equal_nan=True)
    if not same.all():
        at = np.argmin(same)
        suspects = " or ".join(dict.fromkeys(code.__name__ for code in _foreign_code(inside)))
        raise Mistake(
            f"{suspects} mixes up the points of a sample: the margin at one point is "
            f"{alone[at]:.6g} alone, but {together[at]:.6g} among others. x[...] holds a value for "
            "each of many points, so write np.minimum(a, b) for np.min([a, b]), and "
            "np.where(condition, a, b) for an if on np.all or np.any; and draw no random numbers"
        )


def _changed_in_place(inside: Inventory, used: Sample, fresh: Sample) -> Iterator[Doubt]:
    """Find the variables whose values differ between a sample that was used and a fresh one."""
    for entry in inside.variables.values():
        if not np.array_equal(used[entry.variable], fresh[entry.variable], equal_nan=True):
            yield Doubt(
                f"a component changes x[...] of {entry.name} in place, so later years and other "
                "components read the changed values; write a = a * b, and not a *= b"
            )
            return


def _check_period(
    problem: InternalProblem, state: LimitState, margin: Callable[..., Array], g: Array
) -> list[str]:
    """Check that the margin `g` follows its argument `years`, and not ``self.years``."""
    # Yearly variables have coordinates only within the problem's period.
    other = 1 if problem.years != 1 or problem.space.yearly else 2
    reads_own = not np.allclose(margin(of=with_other_years(state)), g, 1e-9, 0, equal_nan=True)
    is_own_period = problem.years == state.years
    ignores_argument = (
        (problem.years > 1 or not is_own_period)
        and other != problem.years
        and np.allclose(margin(years=other), g, 1e-9, 0, equal_nan=True)
    )
    name = type(state).__name__
    argument = "age" if isinstance(state, YearByYear) else "years"
    advice = f"the margin of {name} depends on self.years; use its argument `{argument}` instead"
    if reads_own and ignores_argument and not is_own_period:
        raise Mistake(f"{advice}, to get Pf for a period other than its own {state.years:g} years")
    if reads_own:
        return [Doubt(f"{advice}, or Pf by year and over any other period is wrong")]
    if ignores_argument and not isinstance(state, YearByYear):
        return [f"the margin of {name} ignores its argument `years`, so it fails at once or never"]
    return []


def _members_to_check(problem: InternalProblem) -> Iterator[tuple[LimitState, Inventory]]:
    """Yield each limit state that is no system and runs a user's code, with what it holds."""
    state = problem.limit_state
    for member in leaves(state):
        inside = problem.inventory if member is state else Inventory([member])
        is_costly = any(isinstance(c, FunctionLimitState) for c in inside.components.values())
        if has_foreign_code(inside) and not is_costly:
            yield member, inside


def _fatigue_capacities(inside: Inventory) -> Iterator[Any]:
    """Yield the user's capacities whose curve is in use."""
    for component in inside.components.values():
        cls: type = type(component)
        for name, (_, spec) in declared(cls).items():
            if spec.form == "link" and spec.holds is FatigueCapacity and not spec.copied:
                capacity = getattr(component, name)
                if capacity is not None and not is_shipped(type(capacity)):
                    yield capacity


def has_foreign_code(inventory: Inventory) -> bool:
    """Tell whether a model has any class or function that does not ship with Moorwise."""
    return next(_foreign_code(inventory), None) is not None


def _foreign_code(inventory: Inventory) -> Iterator[Any]:
    """Yield the classes and functions in a model that do not ship with Moorwise."""
    for thing in (*inventory.components.values(), *inventory.views):
        code = thing.family if isinstance(thing, Conditional) else type(thing)
        code = code if hasattr(code, "__name__") else type(code)
        if not is_shipped(code):
            yield code


def is_shipped(code: Any) -> bool:
    """Tell whether a class or function ships with Moorwise."""
    return str(code.__module__).partition(".")[0] in _shipped_packages()


@functools.cache
def _shipped_packages() -> frozenset[str]:
    entries = metadata.distribution("moorwise").entry_points
    return frozenset(entry.module.partition(".")[0] for entry in entries)
