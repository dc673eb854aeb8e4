"""Palmgren-Miner damage over time, on a curve that may depend on age and on mean tension."""

import functools
import math
from collections.abc import Iterable, Iterator
from typing import Any, Self

import attrs
import numpy as np

from moorwise import Array, Curve, CyclicLoad, FatigueCapacity, Numbers, Sample, Spectrum
from moorwise_fatigue.mean_load import EquivalentSpectrum, Part, parts_by_mean
from moorwise_fatigue.miner import FLATTEST, log_damage, unit_range

# In the search for a life, a step is a year or this share of the age, whichever is longer.
# Beyond the oldest age, the curve is held as it is there. Both are empirical.
_LIFE_STEP, _OLDEST = 0.02, 1e4
_LARGEST_LOG = 600.0  # Keeps a sum of exponentials finite where nothing of a section is left.


@attrs.frozen(eq=False)
class Accumulation:
    """The damage that a `spectrum` does to a `capacity` whose curve is `new` at age 0.

    Each year, or last part of a year, takes the curve at its middle (the midpoint rule).
    `equivalent_years` holds, by period, the years as new that do the same damage. Only those that
    are the same at every point are kept, so that one limit state's samples may share them.
    """

    x: Sample
    capacity: Any
    new: Curve
    spectrum: Spectrum
    parts: list[Part]
    is_limitless: bool = False
    equivalent_years: dict[float, Array] = attrs.Factory(dict)

    @classmethod
    def of(
        cls,
        x: Sample,
        load: CyclicLoad,
        capacity: FatigueCapacity,
        *,
        design: bool,
        by_mean: bool = True,
        equivalent_years: dict[float, Array] | None = None,
    ) -> Self:
        """Join a load to the design curve of a capacity, or to its curve as drawn in `x`.

        Turn off `by_mean` where the mean tension is known to make no difference.
        """
        curve, spectrum = capacity.curve(x, design=design), load.spectrum(x)
        if parts := parts_by_mean(x, load, capacity, curve) if by_mean else []:
            spectrum = EquivalentSpectrum(spectrum.measure, curve, parts)
        known = {} if equivalent_years is None else equivalent_years
        return cls(x, capacity, curve, spectrum, parts, equivalent_years=known)

    def limitless(self) -> Self:
        """Leave out the endurance limit, at every age."""
        new = _without_limit(self.new)
        return attrs.evolve(self, new=new, is_limitless=True, equivalent_years={})

    def by_sea_state(self, load: CyclicLoad) -> dict[str, Self]:
        """Divide the damage among the sea states of its `load`."""
        states = load.sea_states(self.x) if hasattr(load, "sea_states") else {}
        parts, divided = [], {}
        if states and self.parts:
            parts = parts_by_mean(self.x, load, self.capacity, self.new, by_sea_state=True)
        for name, spectrum in states.items():
            if parts:
                own = [part for part in parts if part.sea_state == name]
                if len(parts) == 1 and not parts[0].sea_state:  # One mean serves all.
                    own = [parts[0]._replace(spectrum=spectrum)]
                spectrum = EquivalentSpectrum(spectrum.measure, self.new, own)
            divided[name] = attrs.evolve(self, spectrum=spectrum)
        return divided

    def curve_at(self, age: float, curve: Curve | None = None) -> Curve | None:
        """Age a `curve`, by default the new one; None if it does not age."""
        if not hasattr(self.capacity, "curve_at_age"):
            return None
        aged: Curve | None = self.capacity.curve_at_age(self.x, curve or self.new, age)
        return _without_limit(aged) if aged and self.is_limitless else aged

    def log_damage(self, years: float) -> Array:
        """Compute ln of the damage in the first `years`; -inf if there is none."""
        if (known := self.equivalent_years.get(years)) is not None:
            return np.asarray(log_damage(self.spectrum, self.new) + np.log(known))
        periods = list(self._periods(years))
        if len(periods) == 1 or not all(self._is_proportional(curve) for _, curve in periods):
            return _log_sum(np.log(length) + log_damage(self.spectrum, c) for length, c in periods)
        total = np.asarray(sum(length * self._relative_rate(curve) for length, curve in periods))
        log_rate = log_damage(self.spectrum, self.new)
        # At the means, a random rate of ageing is one number too, and would pass for a fixed one.
        is_sampled = log_rate.ndim and type(self.x) is not Sample
        limits = [self.new.endurance_limit, *(curve.endurance_limit for _, curve in periods)]
        if is_sampled and not any(map(np.ndim, (total, *limits))):
            self.equivalent_years[years] = total
        return np.asarray(log_rate + np.log(total))

    def share(
        self, years: float, lower: Numbers, upper: Numbers, *, of_load: bool = False
    ) -> Array:
        """Compute the share of the damage from ``lower <= R < upper``; 0 if there is no damage.

        With `of_load`, the bounds are ranges of the load, whose R may change with age.
        """

        def within(curve: Curve) -> Array:
            unit = unit_range(curve, self.spectrum.measure) if of_load else 1.0
            return log_damage(self.spectrum, curve, lower / unit, upper / unit)

        part = _log_sum(np.log(length) + within(curve) for length, curve in self._periods(years))
        whole = self.log_damage(years)
        return np.exp(part - np.where(np.isneginf(whole), 0, whole))

    def life(self, damage: Numbers) -> Array:
        """Find the age, in years, at which this `damage` is reached; infinite if it never is."""
        age, left, life = 0.0, np.asarray(damage), np.asarray(np.nan)
        with np.errstate(all="ignore"):
            new_rate = np.exp(log_damage(self.spectrum, self.new))
            while np.isnan(life).any():
                step = max(1, int(_LIFE_STEP * age))
                aged = self.curve_at(age + step / 2)
                if aged is None or self._is_proportional(aged):
                    rate = new_rate * self._relative_rate(aged or self.new)
                else:
                    rate = np.exp(log_damage(self.spectrum, aged))
                is_last = aged is None or age > _OLDEST
                ends = np.isnan(life) & ((rate * step >= left) | is_last)
                life = np.where(ends, age + left / rate, life)
                if is_last:
                    break
                age, left = age + step, left - rate * step
        return life

    def curve_warnings(self, years: float) -> dict[str, Any]:
        """Gather the warnings of the curve at each mean tension, at the end of the `years`."""
        warnings: dict[str, Any] = {}
        for curve in [part.curve for part in self.parts] or [self.new]:
            for text, applies in (self.curve_at(years, curve) or curve).warnings.items():
                warnings[text] = np.logical_or(warnings.get(text, False), applies)
        return warnings

    def _periods(self, years: float) -> Iterator[tuple[float, Curve]]:
        """Yield each period in which the curve is taken as constant: its length, and the curve."""
        for start in range(max(math.ceil(years), 1)):
            length = min(years - start, 1)
            if (aged := self.curve_at(start + length / 2)) is None and not start:
                yield years, self.new
                return
            yield length, aged or self.new

    def _is_proportional(self, aged: Curve) -> bool:
        """Whether ageing multiplies the damage of every range alike, so the cycles need one sum."""
        return aged.m is self.new.m and all(
            curve.knee is None and not np.count_nonzero(curve.endurance_limit)
            for curve in (aged, self.new)
        )

    def _relative_rate(self, aged: Curve) -> Array:
        """Compute the rate of damage over that when new, for a curve that `_is_proportional`."""
        new, measure = self.new, self.spectrum.measure
        log_rate: Numbers = 0.0
        if aged.reference is not new.reference or aged.area is not new.area:
            log_ratio = np.log(unit_range(new, measure)) - np.log(unit_range(aged, measure))
            log_rate = np.maximum(new.m, FLATTEST) * log_ratio
        if aged.log_k is not new.log_k:
            log_rate = log_rate + np.log(10) * (new.log_k - aged.log_k)
        return np.exp(np.minimum(log_rate, _LARGEST_LOG))


def _log_sum(logs: Iterable[Array]) -> Array:
    return np.asarray(functools.reduce(np.logaddexp, logs))


def _without_limit(curve: Curve) -> Curve:
    return attrs.evolve(curve, endurance_limit=0.0)
