"""Characteristic values: the load and the strength that a design code compares."""

import numpy as np
from scipy import special

from moorwise._base.arrays import Array
from moorwise._model.interfaces import ExtremeLoad, StrengthCapacity
from moorwise._model.inventory import Inventory
from moorwise._model.optional_methods import optional_method
from moorwise._variables.sample import Draws, Sample


def characteristic_load(load: ExtremeLoad, x: Sample, return_period: float) -> Array | None:
    """Return the load of a `return_period` in years, kN, or None where it is not defined.

    A load may define it by its own method of this name. Otherwise it must have at most one yearly
    variable, which is put at its ``1 - 1 / return_period`` fractile, with all others at their
    medians.
    """
    if own := optional_method(load, "characteristic_load"):
        return np.asarray(own(x, return_period))
    variables = Inventory([load]).variables
    # A load with nothing marked yearly is taken as one year's maximum.
    storm = [source for source, entry in variables.items() if entry.yearly] or list(variables)
    if len(storm) > 1:
        return None
    medians = dict.fromkeys(variables, np.asarray(0.0))
    u = special.ndtri(1 / return_period)
    # The load may rise or fall with its variable, so both tails are tried.
    low, high = (
        load.yearly_maximum(Draws(medians | dict.fromkeys(storm, np.asarray(tail)), {}).year(1))
        for tail in (u, -u)
    )
    return np.maximum(low, high)


def characteristic_strength(capacity: StrengthCapacity, x: Sample, age: float) -> Array | None:
    """Return the specified strength at `age` years, kN, or None where it is not defined.

    A capacity may define it by its own method of this name. Otherwise its strength must be certain:
    the mean of an uncertain one would pass a check that the specified minimum fails.
    """
    if own := optional_method(capacity, "characteristic_strength"):
        strength: Array | None = own(x, age)
        return strength
    return None if Inventory([capacity]).variables else capacity.strength(x, age)
