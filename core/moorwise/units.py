"""Units as engineers type them. Pint is imported only when a conversion needs it."""

import functools
import math
import re
from typing import TYPE_CHECKING, Any

from moorwise._base.errors import InputError

if TYPE_CHECKING:
    import pint

__all__ = ["HOURS_PER_YEAR", "SECONDS_PER_YEAR", "conversion", "convert", "convertible"]

HOURS_PER_YEAR = 365.25 * 24
SECONDS_PER_YEAR = HOURS_PER_YEAR * 3600

# Looked up in lower case. Pint would read "kn" as knots, "C" as coulombs, "mt" as a thousandth of
# a tonne, and a cycle as 2π.
_SPELLINGS = {
    "kn": "kN", "n": "N", "mn": "MN", "pa": "Pa", "kpa": "kPa", "mpa": "MPa", "gpa": "GPa",
    "te": "tonne", "t": "tonne", "tonne": "tonne", "tonnes": "tonne", "tef": "tf", "tf": "tf",
    "kip": "kip", "kips": "kip", "ksi": "ksi", "psi": "psi", "lbs": "lb", "lbf": "lbf",
    "c": "degC", "degc": "degC", "celsius": "degC", "f": "degF", "degf": "degF",
    "fahrenheit": "degF", "k": "K", "kelvin": "K", "mm": "mm", "m": "m", "ft": "ft",
    "y": "year", "yr": "year", "yrs": "year", "year": "year", "years": "year",
    "h": "h", "hr": "h", "hrs": "h", "hour": "h", "hours": "h", "days": "day",
    "s": "s", "sec": "s", "secs": "s", "seconds": "s", "mins": "min", "hz": "Hz",
    "min": "min",
    "pct": "percent", "mt": "tonne", "tonnef": "tf", "psf": "(lbf/ft**2)", "ksf": "(kip/ft**2)",
    "mil": "thou", "mils": "thou", "cycle": "count", "cycles": "count", "rpm": "(count/min)",
}  # fmt: skip
_TON = re.compile(r"(?i)(?:[mk]|milli|kilo|mega|giga)?tonf?s?")
_AMBIGUOUS = {
    **dict.fromkeys(["Mt", "mtonne", "mtonnes"], "write te for tonnes"),
    "mN": "write MN for meganewtons, or millinewton",
    "mn": "write MN for meganewtons, or millinewton",
    "mPa": "write MPa for megapascals, or millipascal",
}
# Pint puts any SI prefix on any unit, but the m of mtonne means metric, the M of Mlb a thousand,
# and Ms or dN is a slip for ms or daN. A k always means a thousand, and a prefix that is spelt out
# is no slip. Others are read only on these units, by Pint's names for them.
_PREFIXES = {
    "meter": "nano micro milli centi deci deca hecto",
    "inch": "micro",
    "gram": "micro milli mega giga",
    "second": "nano micro milli",
    "year": "mega giga",
    "newton": "micro milli centi deca hecto mega giga",
    "pascal": "micro milli deca hecto mega giga tera",
    "bar": "micro milli centi deci hecto",
    "hertz": "milli mega",
    "radian": "micro milli",
    "liter": "milli",
    "tex": "deci",
    **dict.fromkeys(["force_kilogram", "force_pound", "pound_force_per_square_inch"], "mega"),
    **dict.fromkeys(["joule", "watt", "watt_hour", "volt", "ampere"], "milli mega giga"),
}
# The commonest conversions need no Pint, which takes longer to load than most cases do to solve.
_POWERS_OF_TEN = (
    {"mm": -3, "cm": -2, "m": 0, "km": 3},
    {"N": 0, "kN": 3, "MN": 6},
    {"Pa": 0, "kPa": 3, "MPa": 6, "GPa": 9, "N/mm**2": 6, "kN/m**2": 3},
    {"percent": -2, "": 0},
)
_DEGREE = {"degC": 1.0, "K": 1.0, "degF": 5 / 9}
# One small power a name: Pint evaluates what it is given, and 9**9**9 never returns.
_FACTOR = r"(?:[^\W\d]+(?:\*\*-?\d(?:\.5)?)?)"
_UNIT = re.compile(rf"(?:1|{_FACTOR})(?:[*/ ]{_FACTOR}){{0,5}}")


def conversion(given: str, wanted: str, *, difference: bool = False) -> tuple[float, float]:
    """Find the linear map from one unit to another.

    A mass and its weight under standard gravity stand for each other.

    Parameters
    ----------
    given, wanted : str
        Units as engineers type them. An empty one is a pure number.
    difference : bool
        Whether the value is a spread, which the zero of a temperature scale does not shift.

    Returns
    -------
    scale, offset : float
        ``value * scale + offset`` is in the `wanted` unit.

    Raises
    ------
    InputError
        If a unit is unknown or ambiguous, or the two are of different kinds.
    """
    source, target = spelling(given), spelling(wanted)
    if source == target:
        return 1.0, 0.0
    found = _conversion(source, target)
    if found is None:
        aim = wanted if target else "a pure number"
        raise InputError(f"the unit {given!r} cannot be converted to {aim}")
    return found[0], 0.0 if difference else found[1]


def convert(value: Any, given: str, wanted: str, *, difference: bool = False) -> Any:
    """Convert a number or an array from one unit to another.

    Parameters
    ----------
    value : float or ndarray
        In the `given` unit.
    given, wanted : str
        Units as engineers type them. An empty one is a pure number.
    difference : bool
        Whether the value is a spread, which the zero of a temperature scale does not shift.

    Returns
    -------
    float or ndarray
        In the `wanted` unit.

    Raises
    ------
    InputError
        If a unit is unknown or ambiguous, or the two are of different kinds.

    Examples
    --------
    >>> round(convert(100, "tf", "kN"), 3)
    980.665
    """
    scale, offset = conversion(given, wanted, difference=difference)
    return value * scale + offset


def convertible(given: str, wanted: str) -> bool:
    """Tell whether one unit can be converted to another.

    Parameters
    ----------
    given, wanted : str
        Units as engineers type them. An empty one is a pure number.

    Returns
    -------
    bool
        Whether both are known, and of the same kind.
    """
    try:
        conversion(given, wanted)
    except InputError:
        return False
    return True


def is_known(unit: str) -> bool:
    """Whether the text is a unit at all."""
    try:
        _parse(spelling(unit))
    except InputError:
        return False
    return True


def are_same(unit: str, other: str) -> bool:
    """Whether two spellings are of one unit."""
    if not convertible(unit, other):
        return False
    scale, offset = conversion(unit, other)
    return math.isclose(scale, 1, rel_tol=1e-5) and not offset


@functools.lru_cache(maxsize=256)
def spelling(unit: str) -> str:
    """Respell a unit for Pint: ``Mpa`` is MPa, ``°C`` is degC, ``N/mm2`` is N/mm**2."""
    text = " ".join(unit.split())
    if text in ("", "-", "1"):
        return ""
    text = re.sub(r"(?:[°º˚]|\bdeg(?:rees?)?[ _.]) ?(?=[CF])", "deg", text, flags=re.IGNORECASE)
    for old, new in (("℃", "degC"), ("°K", "K"), ("%", "percent"), ("²", "2"), ("³", "3")):
        text = text.replace(old, new)
    text = re.sub(r" ?([*/]) ?", r"\1", text.replace(" per ", "/").replace("·", "*"))
    text = re.sub(r"(?<=[a-zA-Z])(?:\^(?=-?\d)|(?=\d))", "**", text)
    text = re.sub(r"(?i)\b(tonnes?|te)[- ]force\b", "tf", text)
    text = re.sub(r"(?<=[a-zA-Z])-(?=[a-zA-Z])", "*", re.sub(r"^(/|per )", "1/", text))
    if len(text) > 60 or not _UNIT.fullmatch(text):
        raise InputError(f"unknown unit {unit[:60]!r}")
    return re.sub(r"[^\W\d]+", _respell, text)


@functools.cache
def pint_registry() -> "pint.UnitRegistry[Any]":
    """Return the one Pint registry; it takes a few tenths of a second to build."""
    import pint

    return pint.UnitRegistry()


def _respell(word: re.Match[str]) -> str:
    tons = _TON.fullmatch(word[0]) and "write tf (metric), short_ton_force or long_ton_force"
    if advice := tons or _AMBIGUOUS.get(word[0]):
        raise InputError(f"the unit {word[0]!r} is ambiguous: {advice}")
    return _SPELLINGS.get(word[0].lower(), word[0])


@functools.lru_cache(maxsize=256)
def _conversion(source: str, target: str) -> tuple[float, float] | None:
    for powers in _POWERS_OF_TEN:
        if source in powers and target in powers:
            return 10.0 ** (powers[source] - powers[target]), 0.0
    registry = pint_registry()
    one, aim = (registry.Quantity(1.0, _parse(unit)) for unit in (source, target))
    if source in _DEGREE and target in _DEGREE:
        zero = registry.Quantity(0.0, source).m_as(target)
        return _DEGREE[source] / _DEGREE[target], float(zero)
    if "[temperature]" in one.dimensionality or "[temperature]" in aim.dimensionality:
        return None
    if ("radian" in str(one.to_root_units())) != ("radian" in str(aim.to_root_units())):
        return None  # To Pint an angle is a pure number, and rad/s a rate of cycles.
    if "[mass]" in one.dimensionality:
        weighed = (one * registry.standard_gravity, one / registry.standard_gravity)
        one = next((q for q in weighed if q.dimensionality == aim.dimensionality), one)
    if one.dimensionality != aim.dimensionality:
        return None
    return float(one.m_as(aim.units)), 0.0


def _parse(unit: str) -> Any:
    for word in re.findall(r"[^\W\d]+", unit):
        for prefix, name, _ in pint_registry().parse_unit_name(word)[:1]:
            is_meant = prefix == "kilo" or prefix in _PREFIXES.get(name, "").split()
            if not (is_meant or word.startswith(prefix)):
                raise InputError(
                    f"unknown unit {word!r}: if {prefix}{name} is meant, write it in full"
                )
    try:
        return pint_registry().parse_units(unit)
    except Exception:  # Pint's parser raises many types, from tokenize's to its own.
        raise InputError(f"unknown unit {unit!r}") from None
