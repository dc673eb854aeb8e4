"""Which objects are one random variable, whose default one is, and what a case says of it.

These facts are kept on the variables, so that they survive `attrs.evolve` and pickling. They are
written only on objects that Moorwise has made: a caller's object gets an `alias` first.
"""

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import attrs

from moorwise._base.reprs import is_frozen_scipy
from moorwise._variables.distribution import (
    ARGUMENTS,
    CORRELATIONS,
    NAMED,
    OBSERVED,
    ORIGINAL,
    OWNER,
    SEALED,
    Distribution,
)
from moorwise._variables.real import Conditional, Formula, Real, Variable, Yearly, dependencies


def source_of(variable: Variable) -> object:
    """Return what is drawn. Variables with one source are views of the same random quantity.

    Use this and not ``variable.source``, which a subclass may have taken for a citation.
    """
    variable = vars(variable).get(ORIGINAL, variable)
    override = getattr(type(variable), "source", None)
    # Only a property makes a view; an attribute of that name is the subclass's own business.
    if override is Distribution.source or not isinstance(override, property | cached_property):
        return variable
    source = variable.source
    if source is variable:
        return source
    if isinstance(source, Distribution | Conditional):
        return source_of(source)
    return source if is_frozen_scipy(source) or type(source) is object else variable


def alias(value: Real) -> Real:
    """Return new objects that stand for the same random variables as `value`."""
    match value:
        case Yearly():
            return Yearly(alias(value.variable))
        case Formula():
            return Formula(value.text, {name: alias(v) for name, v in value.variables.items()})
        case Conditional():
            parameters = {name: alias(v) for name, v in value.parameters.items()}
            twin: Variable = attrs.evolve(value, parameters=parameters)
        case Distribution():
            twin = copy.copy(value)
        case _:
            return value
    known = vars(value)
    carried = (SEALED, ARGUMENTS, CORRELATIONS, NAMED, OBSERVED)
    vars(twin).update({key: known[key] for key in carried if key in known})
    vars(twin)[ORIGINAL] = known.get(ORIGINAL, value)
    return twin


def independent_copy(value: Any) -> Any:
    """Return `value` with a new random variable, of the same distribution, for each of its own."""
    return copy.deepcopy(value)


def mark_default(value: Real, component: object) -> None:
    """Record that `value` is the default which `component` drew for itself."""
    if isinstance(value, Distribution | Conditional | Formula | Yearly):
        vars(value)[OWNER] = component


def mark_stated(variable: Variable) -> None:
    """Make a default count as stated by the user, so that `attrs.evolve` keeps it."""
    vars(variable).pop(OWNER, None)


def owner_of(value: object) -> object | None:
    """Return the component whose own default `value` is; None for what a user has stated.

    A default that a case correlates counts as stated, since a new one would lose the correlation.
    """
    owner = getattr(value, OWNER, None)
    return None if owner is None or any(map(correlations_of, _variables_in(value))) else owner


def mark_named(value: Real) -> None:
    """Record that a case names `value` in [variables], so that copies share what it draws."""
    value = value.variable if isinstance(value, Yearly) else value
    if isinstance(value, Distribution | Conditional | Formula) and NAMED not in vars(value):
        vars(value)[NAMED] = True
        for _, needed in dependencies(value):
            mark_named(needed)


def is_named(variable: Variable) -> bool:
    """Tell whether a case names `variable` in [variables]."""
    return NAMED in vars(variable)


def mark_observed(variable: Variable) -> None:
    """Record that a case has evidence on `variable`, so that no solve leaves it out in silence."""
    vars(variable)[OBSERVED] = True


def is_observed(variable: Variable) -> bool:
    """Tell whether a case has evidence on `variable`."""
    return OBSERVED in vars(variable)


def correlations_of(variable: Variable) -> tuple[Any, ...]:
    """Return the correlations that a case has given to `variable`."""
    pairs: tuple[Any, ...] = vars(variable).get(CORRELATIONS, ())
    return pairs


def add_correlation(variable: Variable, pair: object) -> None:
    """Make a case's own `variable` carry a correlation wherever it is used."""
    vars(variable)[CORRELATIONS] = (*correlations_of(variable), pair)


def _variables_in(value: Any) -> Iterator[Variable]:
    value = value.variable if isinstance(value, Yearly) else value
    if isinstance(value, Distribution | Conditional):
        yield value
    for _, needed in dependencies(value):
        yield from _variables_in(needed)
