"""The S-N curve of Lone, Sauder, Larsen and Leira, with mean load and corrosion grade.

``log10 N = b0 + b1·mean + b2·grade - 3·log10 S``, with the mean tension in % of MBL.
"""

import numpy as np

from moorwise import Array, Doubt, NamedCurve, Numbers

NAME = "lone"
NEW_GRADE, WORST_GRADE = 1.0, 7.0

# The user's constants replace the intercept and sigma.
FORM = NamedCurve(
    measure="stress",
    m=3.0,
    log_k=0.0,
    sigma=0.0,
    source="Lone, Sauder, Larsen and Leira, OMAE2021-62775, with the case's own constants",
)

# Empirical bounds on the mean tension of a mooring line, % of MBL
_LEAST_MEAN, _MOST_MEAN = 1.0, 50.0
_MOST_SHORTFALL = 5.0  # of the load's mean below the chain's own, % of MBL; empirical


def grade_at(age: float, grade: Array, reached_at: Array) -> Array:
    """Give the corrosion grade, which rises linearly from new through `grade`, up to the worst."""
    rise = (grade - NEW_GRADE) * age / np.maximum(reached_at, 1e-9)
    return np.minimum(NEW_GRADE + rise, WORST_GRADE)


def mean_load_doubts(percent: Numbers) -> dict[str, object]:
    """Doubt a mean tension, in % of MBL, that no mooring line has."""
    return {
        Doubt(
            f"a mean tension is under {_LEAST_MEAN:g}% of the chain's MBL; check its unit, and "
            "that it includes the pretension"
        ): percent < _LEAST_MEAN,
        Doubt(
            f"a mean tension is over {_MOST_MEAN:g}% of the chain's MBL, where the curve's "
            "mean-load term is an extrapolation; check its unit"
        ): percent > _MOST_MEAN,
    }


def replaced_mean_warnings(shortfall: Numbers) -> dict[str, object]:
    """Say that the load's mean tension is used, and doubt a `shortfall` in it, in % of MBL."""
    return {
        "the load's mean tension is used in place of the chain's mean_tension": True,
        Doubt(
            "a mean tension of the load is below the chain's mean_tension by over "
            f"{_MOST_SHORTFALL:g}% of the MBL, which gives less damage; check that it includes "
            "the pretension, and if it does, leave mean_tension out"
        ): shortfall > _MOST_SHORTFALL,
    }
