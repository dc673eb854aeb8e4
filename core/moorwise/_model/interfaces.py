"""Loads, capacities and limit states: the questions that a component may answer.

A load or capacity inherits nothing: it is a frozen attrs class with the method. Any component may
also have these three, which are called with every variable at its mean:

- ``details(x)``: the engineer's deterministic figures, by name; `Measured` gives one a unit.
- ``warnings(x)``: each warning's text, and the condition under which it applies.
- ``sources()``: the papers and standards on which it rests.

``annual_warnings(x)`` is like ``warnings``, but is asked only where a Pf by year is given.

One whose physics jumps may have ``steps(x, age)``: a switching function for each jump, which is
smooth in the variables and negative where the event happens. Solvers search towards each.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

import attrs
import numpy as np

from moorwise._base.arrays import Array
from moorwise._base.errors import InputError
from moorwise._base.reprs import pastable
from moorwise._model.curves import Curve
from moorwise._model.fields import number
from moorwise._model.inventory import Inventory
from moorwise._model.spectra import Spectrum
from moorwise._variables.sample import Sample

MAX_YEARS = 1000


@runtime_checkable
class ExtremeLoad(Protocol):
    """A load with a yearly maximum."""

    def yearly_maximum(self, x: Sample) -> Array:
        """Return the largest tension of one year.

        Declare the variables that differ from year to year as `yearly`.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate.

        Returns
        -------
        Array
            The tension at each point, kN.
        """


@runtime_checkable
class CyclicLoad(Protocol):
    """A load with a spectrum of cycles.

    It may also have ``sea_states(x)``: the part of that spectrum from each sea state, by name.
    And ``cycles_by_mean(x)``: that spectrum in parts, as a list of (sea state's name, mean tension
    in kN or None, `Spectrum`); empty if it knows no mean.
    """

    def spectrum(self, x: Sample) -> Spectrum:
        """Return the cycles of one year.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate.

        Returns
        -------
        Spectrum
            The cycles by range, such as a `Histogram`.
        """


@attrs.frozen(eq=False)
class SustainedState:
    """One state of a duty cycle.

    Parameters
    ----------
    tension : Array
        The steady tension, kN.
    temperature : Array
        The temperature, °C.
    share : Array
        The fraction of the time spent in this state.
    """

    tension: Array
    temperature: Array
    share: Array


@runtime_checkable
class SustainedLoad(Protocol):
    """A load that is sustained at a temperature."""

    def duty_cycle(self, x: Sample) -> Sequence[SustainedState]:
        """Return the states in which the load is held.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate.

        Returns
        -------
        sequence of SustainedState
            States whose shares sum to 1.
        """


@runtime_checkable
class StrengthCapacity(Protocol):
    """A capacity with a breaking strength."""

    def strength(self, x: Sample, age: float) -> Array:
        """Return the tension that breaks it.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate.
        age : float
            Time in service, years.

        Returns
        -------
        Array
            The strength at each point, kN.
        """


@runtime_checkable
class FatigueCapacity(Protocol):
    """A capacity with a fatigue curve.

    Two optional methods adjust the curve that `curve` gave, and return None if it does not depend
    on that. ``curve_at_age(x, curve, age)`` gives it at an age in years; damage then adds up year
    by year. ``curve_at_mean(x, curve, mean_tension)`` gives it at a mean tension in kN, which is
    None if the load has none; it may shift the curve or change its `reference`.
    """

    def curve(self, x: Sample, *, design: bool) -> Curve:
        """Return the T-N or S-N curve.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate.
        design : bool
            True for the design curve; False for the curve with its scatter as drawn in `x`.

        Returns
        -------
        Curve
            Cycles to failure by range.
        """


@runtime_checkable
class CreepCapacity(Protocol):
    """A capacity with a time to creep rupture."""

    def time_to_rupture(self, x: Sample, tension: Array, temperature: Array) -> Array:
        """Return the time to creep rupture under a steady load.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate.
        tension : Array
            The tension, kN.
        temperature : Array
            The temperature, °C.

        Returns
        -------
        Array
            The time at each point, hours.
        """


Load = ExtremeLoad | CyclicLoad | SustainedLoad
Capacity = StrengthCapacity | FatigueCapacity | CreepCapacity


@attrs.frozen(kw_only=True, repr=False)
class LimitState(ABC):
    """A limit state.

    A subclass declares `years`, the period of its Pf, and gives the limit state function `margin`.

    Parameters
    ----------
    target_pf : float, optional
        The largest acceptable Pf over the whole of `years`.
    target_annual_pf : float, optional
        The largest acceptable Pf in any one year.
    """

    target_pf: float | None = number(
        default=None, above=0, below=1, doc="Largest acceptable Pf over the whole of `years`"
    )
    target_annual_pf: float | None = number(
        default=None, above=0, below=1, doc="Largest acceptable Pf in any one year"
    )

    if TYPE_CHECKING:
        years: float = 1.0  # Each subclass declares its own.

    def __init_subclass__(cls, **options: Any) -> None:
        # attrs keeps a __repr__ that it finds. Its own would show a shared load as two loads.
        if "__repr__" not in vars(cls):
            cls.__repr__ = LimitState.__repr__  # type: ignore[method-assign]
        super().__init_subclass__(**options)

    def __repr__(self) -> str:
        is_correlated = Inventory([self]).correlations
        return pastable(self) + ("  # without its case's correlations" if is_correlated else "")

    @abstractmethod
    def margin(self, x: Sample, years: float) -> Array:
        """Evaluate the limit state function g.

        Any unit will do, but solvers work best when g is nearly linear, so prefer logarithms to
        powers.

        Parameters
        ----------
        x : Sample
            The points at which to evaluate.
        years : float
            The period, years. Use this, not ``self.years``: systems and `life` ask about others.

        Returns
        -------
        Array
            g at each point: at most 0 where failure comes at any time within `years`.
        """


@attrs.frozen(kw_only=True)
class YearByYear(LimitState):
    """A time-variant limit state, checked once a year against that year's loads.

    Parameters
    ----------
    target_pf : float, optional
        The largest acceptable Pf over the whole of `years`.
    target_annual_pf : float, optional
        The largest acceptable Pf in any one year.
    years : int, default 1
        The period of the Pf, in whole years.
    """

    years: int = number(
        "year", default=1, at_least=1, at_most=MAX_YEARS, whole=True, doc="Period of the Pf"
    )

    @abstractmethod
    def margin_in_year(self, x: Sample, age: float) -> Array:
        """Evaluate the limit state function g for one year.

        Parameters
        ----------
        x : Sample
            The points, with that year's values of the yearly variables.
        age : float
            The age at the end of that year, years.

        Returns
        -------
        Array
            g at each point: at most 0 where it fails in that year.
        """

    def margin(self, x: Sample, years: float) -> Array:
        if years != int(years):
            raise InputError(f"is checked year by year, so needs whole years, not {years:g}")
        self._prepare_years(x, int(years))
        least = self.margin_in_year(x.year(1), 1.0)
        for year in range(2, int(years) + 1):
            least = np.minimum(least, self.margin_in_year(x.year(year), float(year)))
        return least

    def _prepare_years(self, x: Sample, years: int) -> None:
        """Compute ahead whatever is quicker for all the years together."""
