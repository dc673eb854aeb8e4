"""The strength that polyester loses in water (EQE International's Table 2.1)."""

import functools

import numpy as np

from moorwise import Array, Numbers
from moorwise.units import HOURS_PER_YEAR

_DAY = 24 / HOURS_PER_YEAR
_ZERO_CELSIUS = 273.15

# At each temperature in °C, the years in which strength falls to 90%, 70% and 50%
_YEARS = {
    0: (6310, 25119, 63096),
    20: (200, 794, 1995),
    40: (10, 50, 100),
    60: (290 * _DAY, 3, 9),
    80: (29 * _DAY, 145 * _DAY, 258 * _DAY),
    100: (3 * _DAY, 18 * _DAY, 46 * _DAY),
}
# -1/T rises with temperature, as np.interp needs.
_RECIPROCAL_TEMPERATURES = -1 / (np.array(list(_YEARS)) + _ZERO_CELSIUS)
_LOG_YEARS = np.log(list(_YEARS.values())).T


def retained_strength(age: Numbers, temperature: Numbers) -> Array:
    """Give the share of its strength that wet polyester keeps, after hydrolysis.

    The logarithm of each time is linear in 1/T between the table's rows, as Arrhenius's law has
    it, and constant outside 0 to 100 °C. Strength is linear in time between the table's columns,
    and goes on falling at the last rate until none is left.

    Parameters
    ----------
    age : float or Array
        Years in water.
    temperature : float or Array
        Temperature of the fibre, °C.

    Returns
    -------
    Array
        Strength over strength when new, from 0 to 1.

    References
    ----------
    EQE International, "Polyester Moorings Reliability and Data Uncertainty Assessment", Table 2.1.

    Examples
    --------
    >>> round(float(retained_strength(50, 40)), 2)
    0.7
    """
    if isinstance(age, float) and isinstance(temperature, float):
        return np.asarray(_retained_at(age, temperature))
    return _retained(age, temperature)


@functools.lru_cache(maxsize=1024)
def _retained_at(age: float, temperature: float) -> float:
    """Remember the share at a fixed temperature, which a solver asks for at every step."""
    return float(_retained(age, temperature))


def _retained(age: Numbers, temperature: Numbers) -> Array:
    reciprocal = -1 / (np.maximum(temperature, 0) + _ZERO_CELSIUS)
    to_90, to_70, to_50 = (
        np.exp(np.interp(reciprocal, _RECIPROCAL_TEMPERATURES, column)) for column in _LOG_YEARS
    )
    lost = (
        0.1 * np.clip(age / to_90, 0, 1)
        + 0.2 * np.clip((age - to_90) / (to_70 - to_90), 0, 1)
        + 0.2 * np.maximum((age - to_70) / (to_50 - to_70), 0)
    )
    return np.asarray(np.maximum(1 - lost, 0))
