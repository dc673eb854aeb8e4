"""Cycles at several mean tensions, as an equivalent spectrum for one curve."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from moorwise import Array, Curve, CyclicLoad, Doubt, InputError, Measure, Numbers, Sample, Spectrum
from moorwise_fatigue.miner import unit_range


class UnreadMeans(InputError):
    """The load has mean tensions, but they cannot be used."""


class Part(NamedTuple):
    """The cycles of a sea state that have one mean tension, and the curve at that mean."""

    sea_state: str
    spectrum: Spectrum
    curve: Curve


@attrs.frozen(eq=False)
class EquivalentSpectrum:
    """The cycles that do the same damage on `curve` as each of the `parts` does on its own.

    A shift of a part's curve along N is a factor on its cycles, and a change of its reference is a
    factor on its ranges. The sea states are thus summed once, and not again for every age.
    """

    measure: Measure
    curve: Curve
    parts: Sequence[Part]

    def log_moment(self, m: Numbers, lower: Numbers = 0.0, upper: Numbers = np.inf) -> Array:
        """Compute ``ln Σ n·range^m`` over ``lower <= range < upper``."""
        moments = (self._of_part(part, m, lower, upper) for part in self.parts)
        return functools.reduce(np.logaddexp, moments, np.asarray(-np.inf))

    def _of_part(self, part: Part, m: Numbers, lower: Numbers, upper: Numbers) -> Array:
        log_weight = np.log(10) * (self.curve.log_k - part.curve.log_k)
        if part.curve.reference is not self.curve.reference:
            ratio = unit_range(part.curve, self.measure) / unit_range(self.curve, self.measure)
            lower, upper, log_weight = lower * ratio, upper * ratio, log_weight - m * np.log(ratio)
        return np.asarray(part.spectrum.log_moment(m, lower, upper) + log_weight)


def parts_by_mean(
    x: Sample, load: CyclicLoad, capacity: Any, curve: Curve, *, by_sea_state: bool = False
) -> list[Part]:
    """Divide the load's cycles by mean tension; empty if that makes no difference to `curve`.

    Sea states may be merged, unless `by_sea_state` is set.
    """
    if not hasattr(capacity, "curve_at_mean") or capacity.curve_at_mean(x, curve, 0.0) is None:
        return []
    stated: Sequence[tuple[str, Numbers | None, Spectrum]] = []
    try:
        if hasattr(load, "cycles_by_mean"):
            pooled = getattr(load, "_pooled_by_mean", load.cycles_by_mean)
            stated = load.cycles_by_mean(x) if by_sea_state else pooled(x)
        if stated and _overrides_spectrum_alone(type(load)):
            name = type(load).__name__
            raise UnreadMeans(f"{name} overrides spectrum, and not cycles_by_mean")
    except UnreadMeans as fault:
        return [Part("", load.spectrum(x), _at_own_mean(x, capacity, curve, fault))]
    parts = [
        Part(name, spectrum, capacity.curve_at_mean(x, curve, mean))
        for name, mean, spectrum in stated or [("", None, load.spectrum(x))]
    ]
    return [] if all(part.curve is curve for part in parts) else parts


@functools.cache
def _overrides_spectrum_alone(cls: type) -> bool:
    """Tell whether a subclass has changed the cycles, which its inherited parts then misstate."""
    for base in cls.__mro__:
        if "cycles_by_mean" in vars(base):
            return False
        if "spectrum" in vars(base):
            return True
    return False


def _at_own_mean(x: Sample, capacity: Any, curve: Curve, fault: UnreadMeans) -> Curve:
    """Fall back on the capacity's own mean tension, with a doubt; without one, raise `fault`."""
    try:
        own: Curve = capacity.curve_at_mean(x, curve, None)
    except InputError:
        raise fault from None
    doubt = Doubt(f"the curve takes the capacity's mean tension, and not the load's: {fault}")
    return attrs.evolve(own, warnings={**own.warnings, doubt: True})


def require_same_shape(curve: Curve, at_mean: Curve) -> None:
    """Refuse a dependence on the mean tension that an `EquivalentSpectrum` cannot hold."""

    def shape(each: Curve) -> list[Any]:
        gap = None if each.log_k2 is None else each.log_k2 - each.log_k
        return [0 if n is None else n for n in (each.m, each.m2, each.knee, gap, each.area)]

    pairs = zip(shape(curve), shape(at_mean), strict=True)
    same_limit = np.allclose(curve.endurance_limit, at_mean.endurance_limit)
    if not (same_limit and all(np.allclose(one, other) for one, other in pairs)):
        raise InputError(
            "curve_at_mean may move the curve by Curve.shifted, or change its reference, and must "
            "leave its slopes, knee, endurance limit and area as they are"
        )
