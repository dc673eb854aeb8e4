"""`Real`: a number that may be uncertain, and the ways to derive one from others."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Protocol, TypeGuard

import attrs
import numpy as np

from moorwise._base.arrays import Array
from moorwise._base.errors import InputError, located, unknown
from moorwise._base.reprs import Call, is_frozen_scipy
from moorwise._variables.derived import as_distribution
from moorwise._variables.distribution import ORIGINAL, Distribution
from moorwise._variables.expression import Expression, parse
from moorwise._variables.uncertain import Uncertain

_DEEPEST = 200  # Formulas within formulas are evaluated by recursion, which Python limits.


@attrs.frozen(eq=False, init=False, repr=False, slots=False)
class Formula(Uncertain):
    """Arithmetic over numbers that may be uncertain.

    Parameters
    ----------
    text : str
        An expression, as in a case file. It is parsed, and never run as code.
    variables : mapping, optional
        The number, distribution or formula that each name stands for.

    Raises
    ------
    InputError
        If the text cannot be read, or uses a name that is not among `variables`.

    Examples
    --------
    >>> from moorwise import Normal, mean_of
    >>> float(mean_of(Formula("fos * load", {"fos": 2, "load": Normal(mean=7000, cov=0.1)})))
    14000.0
    """

    text: str
    variables: Mapping[str, "Real"]
    expression: Expression = attrs.field(repr=False)
    _depth: int

    def __init__(self, text: str, variables: Mapping[str, Any] | None = None) -> None:
        expression, known = parse(text), variables or {}
        used = {}
        for name in expression.names:
            if name not in known:
                raise InputError(unknown("variable", name, known))
            value = known[name]
            with located(name):
                used[name] = as_real(value)
        depth = 1 + max((v._depth for v in used.values() if isinstance(v, Formula)), default=0)
        if depth > _DEEPEST:
            raise InputError(f"formulas are nested over {_DEEPEST} deep; join some into one")
        self.__attrs_init__(text, used, expression, depth)

    def _as_call(self) -> Call:
        return Call("Formula", (self.text, self.variables), {}, self)


@attrs.frozen(eq=False, repr=False, slots=False)
class Conditional(Uncertain):
    """A random variable whose parameters are themselves uncertain. See `conditional`."""

    family: Callable[..., Distribution]
    parameters: Mapping[str, "Real"]

    @property
    def source(self) -> object:
        return vars(self).get(ORIGINAL, self)

    def _as_call(self) -> Call:
        return Call("conditional", (self.family,), self.parameters, self.source)


def _random(value: object) -> Distribution | Conditional:
    return value if isinstance(value, Conditional) else as_distribution(value)


@attrs.frozen(eq=False, repr=False, slots=False)
class Yearly(Uncertain):
    """A time-variant random variable, sampled independently for each year, as a storm is.

    Parameters
    ----------
    variable : Distribution or frozen scipy distribution
        The distribution in one year. It may come from `conditional`.
    """

    variable: Distribution | Conditional = attrs.field(converter=_random)

    def _as_call(self) -> Call:
        return Call("Yearly", (self.variable,), {}, self)


class Age(Uncertain):
    """The age in years, in a limit state that is checked year by year."""

    def __repr__(self) -> str:
        return "Age()"


class _FrozenScipy(Protocol):
    @property
    def ppf(self) -> Any: ...


class _PintQuantity(Protocol):
    @property
    def magnitude(self) -> Any: ...


# What a field converts when the component is made: text with a unit, a distribution's table, a
# `Measured`, and other libraries' objects. Type checkers take a constructor's argument from the
# field's annotation, so `Real` includes these.
_Written = str | Mapping[str, Any] | tuple[Any, str] | _FrozenScipy | _PintQuantity

Real = float | Array | Distribution | Formula | Conditional | Yearly | Age | _Written
"""What a numeric field takes; read it with ``x[field]``. An array has a value a sweep point."""

Variable = Distribution | Conditional


def conditional(family: Callable[..., Distribution], **parameters: Any) -> Variable:
    """Make a random variable whose parameters may themselves be uncertain.

    Parameters
    ----------
    family : callable
        A distribution's class, or a function that returns a distribution.
    **parameters : float, Distribution or Formula
        The arguments of `family`. Those that are uncertain are drawn first.

    Returns
    -------
    Real
        The random variable; simply ``family(**parameters)`` if no parameter is uncertain.

    Examples
    --------
    >>> from moorwise import Normal, mean_of
    >>> float(mean_of(conditional(Normal, mean=Normal(mean=10, std=2), std=1)))
    10.0
    """
    reals = {name: as_real(value) for name, value in parameters.items()}
    if all(map(is_fixed, reals.values())):
        return family(**reals)
    return Conditional(family, reals)


def is_fixed(value: Real | None) -> TypeGuard[float | Array]:
    """Tell whether a field is deterministic.

    Parameters
    ----------
    value : Real or None
        The value of a `quantity` field.

    Returns
    -------
    bool
        True for a number, and for the array that stands for it in a sweep. False for a
        distribution, a formula of uncertain values, and a field that was left out.
    """
    return isinstance(value, float | np.ndarray)


def as_real(value: object) -> Real:
    """Check a Python value. A formula with nothing uncertain in it becomes its number."""
    if isinstance(value, Formula):
        if not all(map(is_fixed, value.variables.values())):
            return value
        with np.errstate(all="ignore"):
            return _finite(value.expression(value.variables), f"the formula {value.text[:80]!r}")
    if isinstance(value, Distribution | Conditional | Yearly | Age):
        return value
    if is_frozen_scipy(value):
        return as_distribution(value)
    if isinstance(value, int | float | np.number | np.ndarray) and not isinstance(value, bool):
        return _finite(value, "the value")
    raise InputError(f"must be a number, a distribution or a formula, not {repr(value)[:80]}")


def dependencies(value: Real) -> Iterator[tuple[str, Real]]:
    """Yield the named numbers from which `value` is computed directly."""
    if isinstance(value, Formula):
        yield from value.variables.items()
    elif isinstance(value, Conditional):
        yield from value.parameters.items()


def _finite(value: Any, what: str) -> float | Array:
    try:
        numbers = np.array(value, dtype=float)
    except (OverflowError, ValueError):
        raise InputError(f"{what} is not a number that can be held") from None
    if numbers.ndim > 1 or not np.isfinite(numbers).all():
        raise InputError(f"{what} must be a finite number, not {str(value)[:40]}")
    return numbers if numbers.ndim else float(numbers)
