"""A sample: the value of every uncertain number at many points at once."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Self, TypeVar

import numpy as np

from moorwise._base.arrays import Array, Index, Mask
from moorwise._base.errors import InputError
from moorwise._variables.distribution import Distribution, ParameterError
from moorwise._variables.expression import Expression
from moorwise._variables.identity import source_of
from moorwise._variables.real import Age, Conditional, Formula, Real, Yearly

_Value = TypeVar("_Value")
_NUMBER = (float, int)
_FEW_NUMBERS = 65_536


class Sample:
    """The values of a model's uncertain numbers at many points.

    ``x[field]`` is the value of a field at each point, in the field's unit.
    A field that is the same at every point gives one number, so write physics that broadcasts.
    `Sample()` holds every variable at its mean.
    """

    def __init__(self) -> None:
        self._values: dict[object, Any] = {}
        self._age = 0.0

    def __getitem__(self, value: Real) -> Array:
        if isinstance(value, _NUMBER):
            return np.float64(value)  # type: ignore[return-value]
        if isinstance(value, np.ndarray):
            return self._of_variants(value)
        return self._recall(value, self._evaluate)

    def cached(self, method: Callable[["Sample"], _Value]) -> _Value:
        """Call ``method(x)`` once, however many members or years ask for it.

        The result serves every year, unless the method reads a yearly variable or the age.

        Parameters
        ----------
        method : callable
            A component's method that takes the sample alone, such as ``load.yearly_maximum``.

        Returns
        -------
        object
            What the method returns. It is shared, so do not change it in place.
        """
        return self._recall(method, lambda _: method(self))

    def year(self, year: float) -> "Sample":
        """View the same points in one year of the period.

        Parameters
        ----------
        year : int
            The year, counted from 1.

        Returns
        -------
        Sample
            That year's values of the yearly variables and of the age; all else is unchanged.
        """
        view = Sample()
        view._age = float(year)
        return view

    def _recall(self, key: Any, compute: Callable[[Any], _Value]) -> _Value:
        if key not in self._values:
            self._values[key] = compute(key)
        known: _Value = self._values[key]
        return known

    def _evaluate(self, value: Real) -> Array:
        match value:
            case Distribution():
                return self._draw(value)
            case Formula():
                expression = self._expression(value)
                known = {name: self[value.variables[name]] for name in expression.names}
                return np.asarray(expression(known), dtype=float)
            case Conditional():
                return self._draw_given(value)
            case Yearly():
                return self[value.variable]
            case Age():
                return np.asarray(self._now())
        raise InputError(f"x[...] takes the value of a quantity() field, not {value!r}")

    def _expression(self, formula: Formula) -> Expression:
        return formula.expression

    def _now(self) -> float:
        return self._age

    def _of_variants(self, values: Array) -> Array:
        return values

    def _draw(self, distribution: Distribution) -> Array:
        return self._transform(distribution, source_of(distribution))

    def _transform(self, distribution: Distribution, source: object) -> Array:
        mean = np.asarray(distribution.mean, dtype=float)
        # A heavy tail can leave a variable without a mean; its median then stands in.
        return mean if np.isfinite(mean).all() else distribution.from_normal(np.asarray(0.0))

    def _draw_given(self, variable: Conditional) -> Array:
        parameters = {name: self[value] for name, value in variable.parameters.items()}
        return self._transform(variable.family(**parameters), source_of(variable))


class Draws(Sample):
    """The sample at given standard normal values: `once[source]` and `yearly[source][year - 1]`.

    `substitutes` gives some formulas another expression, over the same variables or fewer.
    """

    def __init__(
        self,
        once: Mapping[object, Array],
        yearly: Mapping[object, Sequence[Array] | Array],
        variant: Index | None = None,
        substitutes: Mapping[Formula, Expression] | None = None,
    ) -> None:
        super().__init__()
        self._once, self._yearly, self._variant = once, yearly, variant
        self._substitutes = substitutes or {}
        self._years: dict[float, Self] = {}
        # Shared by all years' views. A value is time-invariant if no read of a yearly variable or
        # of the age was counted while it was computed.
        self._time_invariant: dict[object, Any] = {}
        self._time_variant_reads = [0]
        self._all_years: dict[Distribution, Array] = {}

    def year(self, year: float) -> Self:
        if year not in self._years:
            view = self._years[year] = object.__new__(type(self))
            vars(view).update(vars(self), _age=float(year), _values={}, _years={})
        return self._years[year]

    def values_read(self) -> Iterator[tuple[object, float]]:
        """Yield each value that has been read, and in which year; 0 if it is the same in all."""
        yield from ((value, 0) for value in (*self._time_invariant, *self._values))
        for year, view in self._years.items():
            yield from ((value, year) for value in view._values)

    def cache_all_years(self, method: Callable[[Sample], Array], years: int) -> None:
        """Fill `cached` for the first `years`, with one call of `method` for all after the first.

        With few points the calls are the cost, so those years are laid end to end as more points.
        Nothing is done for a method that needs its own year, or has cached physics of its own.
        """
        by_year = next(iter(self._yearly.values()), None)  # A branch, of one year, holds lists.
        if not isinstance(by_year, np.ndarray) or by_year.size > _FEW_NUMBERS:
            return
        if not 2 < years <= len(by_year) or self._variant is not None:
            return
        self.year(1).cached(method)
        if method in self._time_invariant or method in self.year(2)._values:
            return
        later = _EndToEnd(self, range(2, years + 1))
        with contextlib.suppress(_NeedsOwnYear):
            later._recall(method, lambda _: method(later))
            # Each year gets all that was read, as `values_read` must list it.
            for key in [key for key in later._values if key in self.year(1)._values]:
                rows = np.broadcast_to(later._values[key], (years - 1) * by_year.shape[1])
                for year, row in enumerate(rows.reshape(years - 1, -1), 2):
                    self.year(year)._values[key] = row

    def switches(self, formula: Formula) -> list[Array]:
        """Evaluate the switching functions of a `formula`, as `Expression.switches` does."""
        expression = self._expression(formula)
        return expression.switches({n: self[formula.variables[n]] for n in expression.names})

    def _recall(self, key: Any, compute: Callable[[Any], _Value]) -> _Value:
        value: _Value
        reads = self._time_variant_reads
        if key in self._time_invariant:
            value = self._time_invariant[key]
        elif key in self._values:
            reads[0] += 1
            value = self._values[key]
        else:
            before, value = reads[0], compute(key)
            (self._time_invariant if reads[0] == before else self._values)[key] = value
        return value

    def _expression(self, formula: Formula) -> Expression:
        return self._substitutes.get(formula, formula.expression)

    def _now(self) -> float:
        if not self._age:
            raise InputError("uses the age, which only overload, formulas and functions have")
        self._time_variant_reads[0] += 1
        return self._age

    def _of_variants(self, values: Array) -> Array:
        return values if self._variant is None else values[self._variant]

    def _draw(self, distribution: Distribution) -> Array:
        if self._variant is None and distribution in self._once:  # The usual case, taken quickly
            return self._from_variates(distribution, distribution, self._once[distribution])
        if self._variant is not None and distribution._variants():
            return self._transform(distribution._take(self._variant), source_of(distribution))
        source = source_of(distribution)
        by_year = self._yearly.get(source) if self._age else None
        if isinstance(by_year, np.ndarray) and by_year.size <= _FEW_NUMBERS and len(by_year) > 1:
            return np.asarray(self._in_all_years(distribution, source)[int(self._now()) - 1])
        return self._transform(distribution, source)

    def _in_all_years(self, distribution: Distribution, source: object) -> Array:
        """Transform every year in one call, since with few points the calls are the cost."""
        if distribution not in self._all_years:
            z = np.asarray(self._yearly[source])
            values = self._from_variates(distribution, source, z.ravel())
            self._all_years[distribution] = values.reshape(z.shape)
        return self._all_years[distribution]

    def _transform(self, distribution: Distribution, source: object) -> Array:
        return self._from_variates(distribution, source, self._coordinate(distribution, source))

    def _from_variates(self, distribution: Distribution, source: object, z: Array) -> Array:
        return distribution.from_normal(z)

    def _coordinate(self, distribution: Distribution, source: object) -> Array:
        if source in self._once:
            return self._once[source]
        if source not in self._yearly:
            raise InputError(
                f"{distribution!r} is not held by a field; declare it with quantity() or inner()"
            )
        by_year = self._yearly[source]
        if not self._age and len(by_year) > 1:
            raise InputError(
                "a variable that is drawn afresh each year is used where one value must serve "
                "all years; only overload, formulas and functions go year by year"
            )
        self._time_variant_reads[0] += 1
        return by_year[max(math.ceil(self._age) - 1, 0)]

    def _draw_given(self, variable: Conditional) -> Array:
        """Draw a conditional variable; NaN where its parameters define no distribution."""
        parameters: dict[str, Any] = {name: self[v] for name, v in variable.parameters.items()}
        undefined = np.False_
        while True:
            try:
                distribution = variable.family(**parameters)
            except InputError as error:
                undefined = undefined | _refused(error, variable.family, parameters)  # type: ignore[assignment]
                if undefined.all():
                    return np.full(undefined.shape, np.nan)
                sound = np.argmin(undefined)
                parameters = {
                    name: np.where(undefined, value[sound], value) if value.ndim else value
                    for name, value in parameters.items()
                }
            else:
                values = self._transform(distribution, source_of(variable))
                return np.where(undefined, np.nan, values) if undefined.any() else values


class _NeedsOwnYear(BaseException):
    """Ends a call on `_EndToEnd`. No ``except Exception`` in a component may catch it."""


class _EndToEnd(Sample):
    """The points of a sample in each of some `years`, one year after another."""

    def __init__(self, x: Draws, years: range) -> None:
        super().__init__()
        self._x, self._years = x, years

    def cached(self, method: Callable[[Sample], _Value]) -> _Value:
        raise _NeedsOwnYear

    def year(self, year: float) -> Sample:
        raise _NeedsOwnYear

    def _now(self) -> float:
        raise _NeedsOwnYear

    def _expression(self, formula: Formula) -> Expression:
        return self._x._expression(formula)

    def _draw(self, distribution: Distribution) -> Array:
        if (source := source_of(distribution)) not in self._x._yearly:
            return np.tile(self._x[distribution], len(self._years))
        values = self._x._in_all_years(distribution, source)
        return values[self._years.start - 1 : self._years.stop - 1].ravel()

    def _draw_given(self, variable: Conditional) -> Array:
        return np.concatenate([self._x.year(year)[variable] for year in self._years])


def _refused(error: InputError, family: Callable[..., object], parameters: dict[str, Any]) -> Mask:
    """Mark the points whose `parameters` a `family` refused; by bisection, if it does not say."""
    if isinstance(error, ParameterError):
        return error.bad
    count = max(map(np.size, parameters.values()))
    if count == 1:
        return np.ones(1, dtype=bool)
    refused = np.zeros(count, dtype=bool)
    for half in (slice(count // 2), slice(count // 2, count)):
        some = {name: v[half] if np.size(v) > 1 else v for name, v in parameters.items()}
        try:
            family(**some)
        except InputError as again:
            refused[half] = _refused(again, family, some)
    if not refused.any():  # It refuses the array as a whole, and no point of it.
        raise error
    return refused


def mean_of(value: Real) -> Array:
    """Evaluate a field with every variable at its mean.

    Parameters
    ----------
    value : Real
        The value of a `quantity` field: a number, a distribution or a formula.

    Returns
    -------
    ndarray
        One number in the field's unit; in a sweep, one for each sweep point.
    """
    with np.errstate(all="ignore"):
        return Sample()[value]
