import math

import pandas as pd
import pytest

from moorwise import InputError, Normal, Sample, solve, sweep
from moorwise_fatigue import Fatigue, TensionHistogram, WeibullRanges
from moorwise_wire import Wire

STRESS = 1000e3 / (math.pi * 100**2 / 4)


def solved(**keys):
    """A year of 1e4 cycles of a tenth of the strength."""
    load = TensionHistogram(file=pd.DataFrame({"range [kN]": [1000], "cycles per year": [1e4]}))
    return solve(Fatigue(load, Wire(breaking_strength=10_000, **keys), years=1), solver="form")


@pytest.mark.parametrize(
    "keys, log_cycles",
    [
        ({"fatigue_curve": "api-six-strand", "mean_tension": 2000}, 3.20 - 0.558 + 4.09),
        ({"fatigue_curve": "api-spiral", "mean_tension": 4000}, 3.25 - 1.372 + 5.05),
        ({"fatigue_curve": "dnv-stranded", "diameter": 100}, math.log10(3.4e14 / STRESS**4)),
        ({"fatigue_curve": "dnv-spiral", "diameter": 100}, math.log10(1.7e17 / STRESS**4.8)),
    ],
)
def test_life_and_beta_follow_the_curve(keys, log_cycles):
    result = solved(**keys, fatigue_sigma=0.3)
    assert result.details["design_life_years"] == pytest.approx(10 ** (log_cycles - 4))
    mean = math.log(10) * (log_cycles + 0.6 - 4) - math.log(1.09) / 2
    assert result.beta == pytest.approx(
        mean / math.hypot(0.3 * math.log(10), math.log(1.09) ** 0.5)
    )
    assert not result.warnings


@pytest.mark.parametrize("curve, printed", [("api-six-strand", 2.364), ("api-spiral", 2.220)])
def test_the_usual_mean_load_gives_banfields_table_and_is_said(curve, printed):
    result = solved(fatigue_curve=curve)
    assert result.details["curve_log_k_design"] == pytest.approx(printed, abs=0.0015)
    assert any("30%" in warning for warning in result.warnings)
    assert any("scatter is not known" in warning for warning in result.warnings)
    assert any("API RP 2SK" in source for source in result.sources)


def test_a_mean_tension_that_looks_like_a_fraction_is_questioned():
    warnings = solved(fatigue_curve="api-spiral", mean_tension=0.3).warnings
    assert any("not a fraction" in warning for warning in warnings)


def at_means(of_load, own):
    load = WeibullRanges(cycles_per_year=1e6, scale=100, shape=1, mean_tension=of_load)
    wire = Wire(
        breaking_strength=10_000, fatigue_curve="api-spiral", fatigue_sigma=0.2, mean_tension=own
    )
    return Fatigue(load, wire, years=1)


def damage_at(mean):
    return 1e6 * math.gamma(6.05) * 0.01**5.05 / 10 ** (3.25 - 3.43 * mean / 10_000)


@pytest.mark.parametrize(
    "of_load, own, used, says, is_doubt",
    [
        (4000, 2000, 4000, "load's mean tension is used", False),
        (1600, 2000, 1600, "load's mean tension is used", False),
        (1400, 2000, 1400, "includes the pretension", True),
        (250, 2000, 2000, "wire's mean_tension is used", True),
        (250, None, 250, "leaves out the pretension", True),
        (400, 300, 400, "load's mean tension is used", False),
        (50, 0, 50, "leaves out the pretension", True),
        (20_000, 2000, 10_000, "above the wire's strength", True),
    ],
)
def test_the_loads_mean_is_used_unless_it_lacks_the_pretension(of_load, own, used, says, is_doubt):
    result = solve(at_means(of_load, own), solver="form")
    assert result.details["damage"] == pytest.approx(damage_at(used))
    assert any(says in warning for warning in (result.doubts if is_doubt else result.warnings))
    assert bool(result.doubts) == is_doubt


def test_each_point_of_a_sweep_takes_its_own_mean():
    table = sweep(at_means, {"of_load": [250, 1800, 2500, 4000], "own": [2000]}, solver="form")
    assert list(table["damage"]) == pytest.approx([*map(damage_at, [2000, 1800, 2500, 4000])])
    assert [bool(doubts) for doubts in table["doubts"]] == [True, False, False, False]


def test_strength_does_not_age():
    assert Wire(breaking_strength=Normal(mean=9000, cov=0.05)).strength(Sample(), 30) == 9000


@pytest.mark.parametrize(
    "keys, says",
    [
        ({}, "needs a fatigue_curve"),
        ({"mean_tension": 3000}, "serves fatigue only"),
        ({"fatigue_curve": "dnv-spiral"}, "diameter: is needed"),
        ({"fatigue_curve": "dnv-spiral", "diameter": 90, "mean_tension": 1}, "no part"),
        ({"fatigue_curve": "api-spiral", "mean_tension": 10_000}, "below the breaking_strength"),
    ],
)
def test_keys_that_do_not_fit_the_curve_are_refused(keys, says):
    with pytest.raises(InputError, match=says):
        solved(**keys)
