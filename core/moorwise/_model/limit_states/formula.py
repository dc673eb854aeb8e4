"""Limit state functions that the user writes: a formula, or a Python function."""

import inspect
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from moorwise._base.arrays import Array
from moorwise._base.doubt import Doubt
from moorwise._base.errors import InputError, located, unknown
from moorwise._model.fields import inner, quantity
from moorwise._model.interfaces import YearByYear
from moorwise._model.inventory import Entry, Inventory
from moorwise._model.limit_states import calling
from moorwise._model.limit_states.cache import Cache
from moorwise._variables.families import Gumbel
from moorwise._variables.identity import source_of
from moorwise._variables.notation import ANY_UNIT, Notation
from moorwise._variables.real import Age, Formula, Real
from moorwise._variables.sample import Sample
from moorwise._variables.special_families import GEV
from moorwise.files import StrPath

# The usual symbols and words for a load.
_LOAD_NAME = re.compile(
    r"^[SQFPT](_?(\d+|max))?$|(?i:^h_?(s|max)$|load|storm|tension|wave|wind|force|surge|demand)"
)
# A model factor on a load is rightly drawn once, and so is a permanent load.
_PERMANENT_NAME = re.compile(r"(?i)factor|bias|error|model|dead|static|pre_?tension|permanent")


@attrs.frozen
class UserLimitState(YearByYear):
    """A limit state function that is evaluated year by year only if it is time-variant."""

    _time_variant: bool = attrs.field(init=False, repr=False, eq=False, default=False)

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "_time_variant", Inventory([self]).changes_yearly)

    def warnings(self, x: Sample) -> dict[str, bool]:
        """Note where a Pf over several years seems to lack a yearly load, and doubt a cache."""
        return self._notes_on_time() | dict.fromkeys(self._doubts(), True)

    def _doubts(self) -> list[Doubt]:
        return []

    def _notes_on_time(self) -> dict[str, bool]:
        if not self._time_variant:
            return {
                "nothing in the margin changes with time, so this is the Pf of the first year "
                "alone; mark any yearly maximum as yearly": self.years > 1
            }
        entries = Inventory([self]).variables.values()
        loads = [entry.name for entry in entries if _looks_like_a_load(entry)]
        if not loads or any(entry.yearly for entry in entries):
            return {}
        return {
            f"the margin changes with age, but every year has the same {' and '.join(loads)}, "
            "drawn once; mark any yearly maximum as yearly, or Pf is too low": self.years > 1
        }

    def margin(self, x: Sample, years: float) -> Array:
        if self._time_variant:
            return YearByYear.margin(self, x, years)
        return self.margin_in_year(x, years)


def _looks_like_a_load(entry: Entry) -> bool:
    """Judge by the family (that of a maximum) or the name, so as not to call a costly function."""
    if _PERMANENT_NAME.search(entry.name):
        return False
    return isinstance(source_of(entry.variable), Gumbel | GEV) or bool(
        _LOAD_NAME.search(entry.name)
    )


@attrs.frozen
class FormulaLimitState(UserLimitState):
    """Failure where a formula is at or below zero.

    Over several years, the formula may use `age` and variables marked `yearly`.

    Parameters
    ----------
    g : Formula
        The limit state function, in any unit.
    years : int, default 1
        Period of the Pf, in years.
    target_pf : float, optional
        Largest acceptable Pf over the whole period.
    target_annual_pf : float, optional
        Largest acceptable Pf in any one year.

    Raises
    ------
    InputError
        If `g` is a comparison, such as ``R < S``.

    Examples
    --------
    >>> import moorwise as mw
    >>> variables = {"R": mw.Normal(mean=20, std=2), "S": mw.Normal(mean=10, std=1.5)}
    >>> state = FormulaLimitState(mw.Formula("R - S", variables))
    >>> round(mw.solve(state, solver="form").beta, 3)
    4.0
    """

    g: Real = quantity(ANY_UNIT, doc="The margin, as a formula over [variables]")

    def __attrs_post_init__(self) -> None:
        if isinstance(self.g, Formula) and self.g.expression.is_comparison:
            raise InputError("is a comparison; write a margin, such as R - S", key="g")
        UserLimitState.__attrs_post_init__(self)

    def margin_in_year(self, x: Sample, age: float) -> Array:
        return x[self.g]


def _bind_arguments(limit_state: "FunctionLimitState") -> dict[str, Real]:
    """Find each argument's value: in `variables`, as its default, or as the `age`."""
    given = dict(limit_state.variables)
    parameters = inspect.signature(limit_state.function).parameters
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    for name in given:
        if name not in parameters and not takes_any:
            raise InputError(unknown("argument", name, parameters), key="variables")
    for name, parameter in parameters.items():
        if name in given or parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            continue
        default = parameter.default
        if default is parameter.empty:
            if name != "age":
                raise InputError("this argument has no value in variables", key=name)
            given[name] = Age()
        elif Inventory([default]).variables or hasattr(default, "ppf"):
            given[name] = default
    arguments = {}
    for name, value in given.items():
        with located(name):
            arguments[name], unit = Notation().measure(value)
            if unit:
                raise InputError(
                    "has a unit, which the function would not see; give plain numbers in units "
                    "that agree"
                )
    return arguments


def _absolute(path: StrPath | None) -> Path | None:
    """Fix the folder, since a model may change the working directory."""
    if path is not None and not isinstance(path, str | os.PathLike):
        raise InputError(f"must be the name of a file, not {path!r}", key="cache")
    return None if path is None else Path(path).absolute()


@attrs.frozen
class FunctionLimitState(UserLimitState):
    """Failure where a Python function is at or below zero.

    Parameters
    ----------
    function : callable
        The limit state function. It takes each of `variables` by keyword, and a distribution may
        also stand as an argument's default. An argument named `age` that has no value receives
        the year, counted from 1.
    variables : mapping, optional
        A number, distribution or formula for each argument, without units.
    vectorised : bool, optional
        Whether the function takes arrays. By default it is tried on arrays, and each such call is
        checked against a few single points. Single points are spread over the executor in use.
    cache : str or path, optional
        A file that keeps every evaluation of a costly function, so that none is paid for twice.
        The function is then called with one point at a time.
    years : int, default 1
        Period of the Pf, in years.
    target_pf : float, optional
        Largest acceptable Pf over the whole period.
    target_annual_pf : float, optional
        Largest acceptable Pf in any one year.

    Raises
    ------
    InputError
        If `variables` do not match the function's arguments, or have units.

    Examples
    --------
    >>> import moorwise as mw
    >>> variables = {"R": mw.Normal(mean=20, std=2), "S": mw.Normal(mean=10, std=1.5)}
    >>> state = FunctionLimitState(lambda R, S: R - S, variables)
    >>> round(mw.solve(state, solver="form").beta, 3)
    4.0
    """

    function: Callable[..., Any]
    variables: Mapping[str, Any] = attrs.field(factory=dict)
    vectorised: bool | None = attrs.field(default=None, kw_only=True)
    cache: Path | None = attrs.field(default=None, kw_only=True, converter=_absolute)
    _arguments: dict[str, Real] = inner(_bind_arguments, doc="The arguments of the function")
    _cache: Cache | None = attrs.field(init=False, default=None, repr=False, eq=False)
    _refuses_arrays: bool = attrs.field(init=False, default=False, repr=False, eq=False)

    def __attrs_post_init__(self) -> None:
        UserLimitState.__attrs_post_init__(self)
        if self.cache:
            object.__setattr__(self, "_cache", Cache(self.cache, self.function, self._arguments))

    def _doubts(self) -> list[Doubt]:
        return self._cache.doubts() if self._cache else []

    def margin_in_year(self, x: Sample, age: float) -> Array:
        values = np.broadcast_arrays(*(np.atleast_1d(x[v]) for v in self._arguments.values()))
        columns = dict(zip(self._arguments, values, strict=True))
        count = len(values[0]) if values else 1
        if self._cache:
            return self._cache.margins(columns, count, vectorised=bool(self.vectorised))
        if self.vectorised:
            return calling.on_arrays(self.function, columns)
        if self.vectorised is None and count > 1 and not self._refuses_arrays:
            margin = calling.on_arrays_if_sound(self.function, columns, count)
            if margin is not None:
                return margin
            object.__setattr__(self, "_refuses_arrays", True)
        return calling.point_by_point(self.function, columns, count)
