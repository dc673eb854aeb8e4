"""Put to a component every question that it can answer, at chosen points."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, get_args

import attrs
import numpy as np

from moorwise._base.arrays import Array, Index
from moorwise._base.errors import InputError
from moorwise._model.evidence import Evidence
from moorwise._model.interfaces import (
    Capacity,
    CyclicLoad,
    ExtremeLoad,
    FatigueCapacity,
    LimitState,
    Load,
    StrengthCapacity,
    SustainedLoad,
)
from moorwise._model.inventory import Inventory
from moorwise._model.mistakes import Mistake, check_answers, checked
from moorwise._model.optional_methods import optional_method
from moorwise._reliability.component_checks import spread_points
from moorwise._reliability.space import Space
from moorwise._variables.sample import Sample
from moorwise._variables.uncertain import NotANumber
from moorwise.testing._fault import require

Answers = dict[str, Array]

_INTERFACES: tuple[type, ...] = (LimitState, *get_args(Load), *get_args(Capacity))
_YEARS = 2
_AGES = (0.0, 1.0, 25.0, 1000.0)
_HOLDS = ((1.0, 4.0), (1e3, 20.0), (1e5, 70.0))  # kN and °C
# A prime, so that no array of a component's own, as of three variants, is likely to fit by chance.
_POINTS = 13
_REACH = 6.0


class Probe:
    """A component in its standard normal space."""

    def __init__(self, component: Any, years: int = _YEARS) -> None:
        self.component = component
        if isinstance(component, Evidence):
            years = max(years, math.ceil(component.year))
        self.space = Space(Inventory([component]), years, ())

    def ordinary_points(self) -> Array:
        return 1.5 * np.random.default_rng(0).standard_normal((_POINTS, self.space.dimension))

    def spread_points(self) -> Array:
        """Return points from tail to tail of each variable, where a rare branch is taken."""
        return spread_points(_POINTS, self.space.dimension, _REACH)

    def ask(self, u: Array, variant: Index | None = None) -> Answers:
        return answers(self.component, self.space.draws(u, variant), len(u))


def answers(component: Any, x: Sample, count: int) -> Answers:
    """Each number that the component gives at the `count` points of `x`, by its question."""
    found = {}
    check_answers([component])
    for question, answer in _questions(component, x):
        values = np.array(checked(answer, component, question), dtype=float)
        fits = values.shape in ((), (1,), (count,))
        require(fits, f"{question} has shape {values.shape} for {count} points")
        found[question] = np.broadcast_to(values, count)
    return found


def require_same(one: Answers, other: Answers, difference: str) -> None:
    require(one.keys() == other.keys(), f"other questions are answered {difference}")
    for question, values in one.items():
        # A margin is a difference, so near 0 it keeps the rounding of its larger terms.
        scale = np.abs(values[np.isfinite(values)]).max(initial=0)
        same = np.isclose(values, other[question], rtol=1e-6, atol=1e-9 * scale, equal_nan=True)
        at = np.argmin(same)
        require(
            same.all(),
            f"{question} is {values[at]:.9g}, but {other[question][at]:.9g} {difference}",
        )


def _questions(component: Any, x: Sample) -> Iterator[tuple[str, Any]]:
    for interface in _INTERFACES:
        if isinstance(component, interface) and not declines(component, interface):
            yield from _ask(component, interface, x)
    if isinstance(component, Evidence):
        yield from _ask_evidence(component, x)
    if steps := optional_method(component, "steps"):
        for k, step in enumerate(checked(steps(x.year(1), 1.0), component, "steps")):
            yield f"steps(x, 1)[{k}]", step


def declines(component: Any, interface: type) -> bool:
    """Tell whether a material lacks the keys for an interface, as a chain with no fatigue curve."""
    try:
        list(_ask(component, interface, Sample()))
    except (Mistake, NotANumber):
        raise
    except InputError:
        return True
    return False


def _ask(component: Any, interface: type, x: Sample) -> Iterator[tuple[str, Any]]:
    first = x.year(1)
    if interface is LimitState:
        yield f"margin(x, {_YEARS})", component.margin(x, _YEARS)
    elif interface is ExtremeLoad:
        yield "yearly_maximum(x)", component.yearly_maximum(first)
    elif interface is CyclicLoad:
        for m in (3.0, 13.0):
            yield f"spectrum(x).log_moment({m:g})", component.spectrum(first).log_moment(m)
    elif interface is SustainedLoad:
        for k, state in enumerate(component.duty_cycle(first)):
            yield from _numbers_of(f"duty_cycle(x)[{k}]", state)
    elif interface is StrengthCapacity:
        for age in _AGES:
            yield f"strength(x, {age:g})", component.strength(first, age)
    elif interface is FatigueCapacity:
        for design in (False, True):
            curve = component.curve(first, design=design)
            yield from _numbers_of(f"curve(x, design={design})", curve)
    else:
        for tension, temperature in _HOLDS:
            hours = component.time_to_rupture(first, np.asarray(tension), np.asarray(temperature))
            yield f"time_to_rupture(x, {tension:g}, {temperature:g})", hours


def _ask_evidence(evidence: Evidence, x: Sample) -> Iterator[tuple[str, Any]]:
    for method in ("log_likelihood", "margin"):
        if (answer := getattr(evidence, method)(x)) is not None:
            yield f"{method}(x)", answer
    for k, state in enumerate(evidence.survivors() if evidence.year else ()):
        yield f"survivors()[{k}].margin(x, year)", state.margin(x, evidence.year)
    for k, answer in enumerate(evidence.cdf(x)):
        yield f"cdf(x)[{k}]", answer


def _numbers_of(question: str, answer: Any) -> Iterator[tuple[str, Any]]:
    for name, value in attrs.asdict(answer, recurse=False).items():
        if not isinstance(value, str | tuple | Mapping | None):
            yield f"{question}.{name}", value
