import itertools

import pytest

from moorwise import InputError
from moorwise.units import _POWERS_OF_TEN, convert, pint_registry


@pytest.mark.parametrize(
    ("value", "given", "wanted", "expected"),
    [
        (1500, "tf", "kN", 14709.975),
        (1500, "te", "kN", 14709.975),
        (1500, "Tonnes", "kN", 14709.975),
        (1, "kips", "kN", 4.4482216152605),
        (1, "ksi", "MPa", 6.894757293168),
        (2, "KN", "N", 2000),
        (2, "kn", "N", 2000),
        (1, "Mpa", "N/mm²", 1),
        (212, "°F", "degC", 100),
        (277.15, "K", "degC", 4),
        (4, "Deg C", "K", 277.15),
        (4, "C", "K", 277.15),
        (2, "%/yr", "1/year", 0.02),
        (1, "year", "h", 8766),
        (5e6, "cycles/year", "1/year", 5e6),
        (2, "rpm", "1/h", 120),
        (1, "MT", "kN", 9.80665),
        (1, "tonne-force", "kN", 9.80665),
        (9.80665, "kN", "te", 1),
        (1, "ksf/ft", "kPa/m", 4.4482216152605 / 0.3048**3),
        (10, "mil/year", "mm/year", 0.254),
        (4, "in", "mm", 101.6),
    ],
)
def test_units_as_engineers_type_them(value, given, wanted, expected):
    assert convert(value, given, wanted) == pytest.approx(expected, rel=1e-12)


def test_a_spread_of_temperature_is_not_shifted():
    assert convert(9, "degF", "degC", difference=True) == pytest.approx(5)


@pytest.mark.parametrize("given", ["m", "tons", "mN", "furlongz", "kN**9**9**9", "%", "kN + 1"])
def test_wrong_ambiguous_and_unknown_units_are_refused(given):
    with pytest.raises(InputError):
        convert(1, given, "kN")


def test_an_angular_rate_is_no_rate_of_cycles():
    with pytest.raises(InputError):
        convert(1, "rad/s", "1/year")


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        *((unit, "kN") for unit in ("mton", "Mton", "kton", "kiloton", "TON", "kt", "Mt")),
        *((unit, "kN") for unit in ("mtonne", "Mtonne", "mtf", "mlbf", "Mlb", "PN", "TN", "dN")),
        *((unit, "MPa") for unit in ("Mbar", "mpsi")),
        *((unit, "h") for unit in ("mh", "Ms")),
        *((unit, "mm") for unit in ("min", "Min")),
        ("kcycles/year", "1/year"),
    ],
)
def test_a_prefix_that_may_mean_something_else_is_refused(given, wanted):
    with pytest.raises(InputError):
        convert(1, given, wanted)


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    [
        ("daN", "kN", 0.01),
        ("klbf", "kip", 1),
        ("kgf", "N", 9.80665),
        ("µm/year", "mm/year", 1e-3),
        ("ms", "s", 1e-3),
        ("MIN", "s", 60),
        ("cN/dtex", "N/tex", 0.1),
        *((unit, "kN", 9806.65) for unit in ("ktonne", "kilotonnes", "ktf", "Mkgf")),
        ("megatonne", "tonne", 1e6),
        ("Mlbf", "kip", 1000),
        ("Mpsi", "ksi", 1000),
        ("hN", "kN", 0.1),
        ("dbar", "kPa", 10),
        ("ks", "s", 1000),
        ("kh", "h", 1000),
        *((unit, "year", 1000) for unit in ("kyear", "kyr", "ka")),
        ("Myr", "year", 1e6),
        ("kft", "ft", 1000),
        ("µin", "inch", 1e-6),
    ],
)
def test_the_prefixes_that_engineers_use(given, wanted, factor):
    assert convert(1, given, wanted) == pytest.approx(factor, rel=1e-12)


def test_the_conversions_made_without_pint_agree_with_it():
    for powers in _POWERS_OF_TEN:
        for given, wanted in itertools.permutations(powers, 2):
            expected = pint_registry().Quantity(1.0, given).m_as(wanted)
            assert convert(1, given, wanted) == pytest.approx(expected, rel=1e-14)
