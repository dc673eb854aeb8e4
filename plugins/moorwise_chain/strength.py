"""The breaking strength of chain."""

from typing import Any

import numpy as np
from scipy import special

from moorwise import Array, Distribution, Doubt, InputError, Normal, Real, is_fixed, unknown

# c for each grade. The values were read in secondary sources, not in the standard.
GRADES = {"ORQ": 0.0211, "R3": 0.0223, "R3S": 0.0249, "R4": 0.0274, "R4S": 0.0304, "R5": 0.0320}
# Bounds on the MBL of any chain over that of ORQ. R5 is at 1.52; the room beyond is empirical.
_LEAST_OVER_ORQ, _MOST_OVER_ORQ = 0.55, 1.8


def minimum_breaking_load(diameter: float | Array, grade: str) -> Array:
    """Give the minimum breaking load of chain, ``c d² (44 - 0.08 d)``, as in DNV-OS-E302.

    Parameters
    ----------
    diameter : float or Array
        Nominal diameter d, mm.
    grade : {"ORQ", "R3", "R3S", "R4", "R4S", "R5"}
        Steel grade, which sets c.

    Returns
    -------
    Array
        kN.

    Raises
    ------
    InputError
        If the grade is unknown.

    Examples
    --------
    >>> round(float(minimum_breaking_load(50, "R4")))
    2740
    """
    if grade not in GRADES:
        raise InputError(unknown("grade", grade, GRADES))
    return np.asarray(GRADES[grade] * diameter**2 * (44 - 0.08 * diameter))


def share_of_mbl(corroded: Array, new: Array) -> Array:
    """Give the share of the MBL that is left at a `corroded` diameter, whatever the grade."""
    return minimum_breaking_load(corroded, "ORQ") / minimum_breaking_load(new, "ORQ")


def mbl_doubts(mbl: Array, diameter: Array) -> dict[str, Any]:
    """Doubt an MBL, in kN, that no grade of this diameter has."""
    over_orq = mbl / minimum_breaking_load(diameter, "ORQ")
    return {
        Doubt(
            "the chain's mbl is more than any grade of its diameter has; check the units, and "
            "that it is the mbl of one line"
        ): over_orq > _MOST_OVER_ORQ,
        Doubt(
            "the chain's mbl is less than any grade of its diameter has; check the units, and "
            "that the diameter is the nominal one, not MoorDyn's volume-equivalent one"
        ): over_orq < _LEAST_OVER_ORQ,
    }


class Weakest(Distribution):
    """The weakest-link distribution: the least of `count` independent draws of `one`.

    ``F = 1 - (1 - F_one)^count``, worked out on the logarithm of the survival probability so that
    both tails keep their digits.
    """

    def __init__(self, one: Distribution, count: int) -> None:
        self.one, self.count = one, count

    @property  # type: ignore[misc]
    def source(self) -> object:
        return self.one

    @property
    def stated(self) -> Distribution:
        return self.one.stated

    def with_moments(self, mean: float | Array, std: float | Array) -> Distribution:
        return Weakest(self.one.with_moments(mean, std), self.count)

    def from_normal(self, u: Array) -> Array:
        return self.one.from_normal(-special.ndtri_exp(special.log_ndtr(-u) / self.count))

    def to_normal(self, x: Array) -> Array:
        return -special.ndtri_exp(self.count * special.log_ndtr(-self.one.to_normal(x)))


def weakest_link(count: int) -> Real:
    """Give the least of `count` standard normal variables."""
    one = Normal(mean=0, std=1)
    return one if np.all(count == 1) else Weakest(one, count)


def weakest_segment(strength: Real, count: int) -> Real:
    """Give the strength of the weakest of `count` segments, as one random variable."""
    if isinstance(strength, Distribution):
        return Weakest(strength, count)
    if count > 1 and not is_fixed(strength):
        raise InputError(
            "must be a number or a plain distribution, which each segment draws for itself; "
            "put any uncertainty that the segments share into mbl",
            key="segment_strength",
        )
    return strength
