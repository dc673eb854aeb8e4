"""Chain that thins, has many links or follows Lone's curve, against independent answers."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

import moorwise as mw
from moorwise import InputError, Sample
from moorwise_chain import Chain
from moorwise_fatigue import Fatigue, StressHistogram, TensionHistogram, WeibullRanges

AREA = 2 * math.pi * 100**2 / 4
NEW_RATE = 1e5 * (500e3 / AREA) ** 3 / 6e10  # Design damage a year of new studless chain
LONE = {
    "fatigue_curve": "lone",
    "fatigue_b0": 12.249,
    "fatigue_b1": -0.0507,
    "fatigue_b2": -0.106,
    "fatigue_sigma": 0.17,
    "corrosion_grade": 1,
}


def tensions(**columns):
    return TensionHistogram(
        file=pd.DataFrame({"range [kN]": [500], "cycles per year": [1e5]} | columns)
    )


def chain(**keys):
    return Chain(**{"mbl": 10_000, "diameter": 100, "fatigue_curve": "dnv-studless"} | keys)


def damage(capacity, years, load=None):
    return Fatigue(load or tensions(), capacity, years=years).details(Sample())["damage"]


def thinned(rate, years):
    """The integral of (d0 / d)^6 over time."""
    return 100 / (5 * rate) * ((1 - rate * years / 100) ** -5 - 1)


def lognormal(cov):
    """The mean and standard deviation of ln X, where X has the mean 1."""
    variance = math.log(1 + cov**2)
    return -variance / 2, math.sqrt(variance)


@given(st.floats(0.05, 0.8), st.floats(0.1, 40))
def test_the_damage_of_thinning_chain_is_the_integral_over_its_life(rate, years):
    expected = NEW_RATE * thinned(rate, years)
    assert damage(chain(corrosion_rate=rate), years) == pytest.approx(expected, rel=3e-4)


def test_a_tension_curve_follows_the_strength_of_the_thinner_chain():
    def rate(age):
        d = 100 - 0.5 * age
        return 1e5 * (500 / (0.0211 * d**2 * (44 - 0.08 * d))) ** 3 / 316

    capacity = chain(corrosion_rate=0.5, fatigue_curve="api-studless")
    assert damage(capacity, 30) == pytest.approx(integrate.quad(rate, 0, 30)[0], rel=1e-4)


@pytest.mark.parametrize("curve", ["dnv-studless", "api-studless"])
def test_nominal_stresses_are_those_of_the_new_section(curve):
    frame = pd.DataFrame({"range [MPa]": [500e3 / AREA], "cycles per year": [1e5]})
    capacity = chain(corrosion_rate=0.5, fatigue_curve=curve)
    assert damage(capacity, 30, StressHistogram(file=frame)) == pytest.approx(damage(capacity, 30))


@pytest.mark.parametrize("rate", [0.02, 0.4, 2])
def test_the_lives_and_the_code_check_follow_the_thinning(rate):
    state = Fatigue(tensions(), chain(corrosion_rate=rate), years=5, design_fatigue_factor=3)
    details = state.details(Sample())
    for name, capacity in (("design_life_years", 1), ("mean_life_years", 10**0.4)):
        life = 100 / rate * (1 - (1 + 5 * rate * capacity / NEW_RATE / 100) ** -0.2)
        assert details[name].value == pytest.approx(life, rel=3e-3)
    assert details["design_utilisation"] == pytest.approx(3 * NEW_RATE * thinned(rate, 5), rel=2e-3)


def test_a_chain_that_has_rusted_away_has_failed():
    state = Fatigue(tensions(), chain(corrosion_rate=2), years=60)
    assert -1e6 <= state.margin(Sample(), 60) < -100


def test_a_sweep_of_the_rate_may_start_at_none():
    def design(rate):
        return Fatigue(tensions(), chain(corrosion_rate=rate), years=10)

    table = mw.sweep(design, {"rate": [0, 0.3, 0.6]}, solver="form")
    expected = NEW_RATE * np.array([10, thinned(0.3, 10), thinned(0.6, 10)])
    assert table["damage"].to_numpy() == pytest.approx(expected, rel=1e-4)


def test_each_link_draws_its_own_scatter():
    one = special.ndtr((math.log10(5 * NEW_RATE) - 0.4) / 0.2)
    counts = [1, 20, 500]

    def design(links):
        return Fatigue(tensions(), chain(fatigue_links=links), years=5, miner_sum=1)

    table = mw.sweep(design, {"links": counts}, solver="form")
    assert table["pf"].to_numpy() == pytest.approx(
        -np.expm1(np.log1p(-one) * np.array(counts)), 1e-3
    )
    assert table["damage"].to_numpy() == pytest.approx(5 * NEW_RATE)


def test_lones_curve_agrees_with_quadrature():
    # Given the final grade and the product of the two lognormals, each link fails independently.
    (mu_f, sd_f), (mu_d, sd_d) = lognormal(0.1), lognormal(0.3)
    z, z_weights = special.roots_hermitenorm(80)
    nodes, weights = special.roots_legendre(40)
    growth = 0.106 * math.log(10) * (3 + 3 * nodes[:, None])
    nominal = 20 * 5e8 / 10 ** (12.249 - 0.0507 * 15 - 0.106) * np.expm1(growth) / growth
    log_ratio = np.log(nominal) + 3 * mu_f - mu_d + math.hypot(3 * sd_f, sd_d) * z
    failed = -np.expm1(500 * special.log_ndtr(-log_ratio / math.log(10) / 0.17))
    expected = weights / 2 @ failed @ z_weights / z_weights.sum()
    assert expected == pytest.approx(8.78e-4, rel=5e-3)

    load = WeibullRanges(
        cycles_per_year=5e8 / 6 / 4**3,
        stress_scale=4,
        shape=1,
        factor=mw.Lognormal(mean=1, cov=0.1),
        mean_tension=1500,
    )
    grade = {"corrosion_grade": mw.Uniform(lower=1, upper=7), "corrosion_grade_age": 20}
    result = mw.solve(Fatigue(load, chain(**LONE | grade, fatigue_links=500), years=20))
    assert result.pf == pytest.approx(expected, rel=0.04)
    assert not result.warnings


def test_the_grade_rises_to_seven_and_no_further():
    def rate(age):
        log_n = 12.249 - 2 * 0.17 - 0.0507 * 20 - 0.106 * min(1 + 3 * age / 10, 7)
        return 1e5 * (500e3 / AREA) ** 3 / 10**log_n

    keys = LONE | {"corrosion_grade": 4, "mean_tension": 2000}
    expected = integrate.quad(rate, 0, 30, points=[20])[0]
    assert damage(chain(**keys, corrosion_grade_age=10), 30) == pytest.approx(expected, rel=3e-4)
    assert damage(chain(**keys), 30) == pytest.approx(30 * rate(10))


def test_the_loads_mean_comes_before_the_chains_and_says_so():
    load = tensions(**{"mean tension [MN]": [2]})
    state = Fatigue(load, chain(**LONE, mean_tension=900), years=5)
    result = mw.solve(state, solver="form")
    assert result.details["damage"] == pytest.approx(damage(chain(**LONE, mean_tension=2000), 5))
    assert "in place of" in result.warnings[0]
    assert not result.doubts


def test_a_loads_mean_far_below_the_chains_is_doubted():
    load = tensions(**{"mean tension [kN]": [250]})
    result = mw.solve(Fatigue(load, chain(**LONE, mean_tension=2000), years=5), solver="form")
    assert any("includes the pretension" in doubt for doubt in result.doubts)


@pytest.mark.parametrize("mean, says", [(0.15, "under 1%"), (15, "under 1%"), (6000, "over 50%")])
def test_an_unlikely_mean_is_doubted(mean, says):
    state = Fatigue(tensions(), chain(**LONE, mean_tension=mean), years=1)
    assert any(says in doubt for doubt in mw.solve(state, solver="form").doubts)


@pytest.mark.parametrize(
    "keys, says",
    [
        (LONE, "needs a mean tension, and the load has none"),
        (LONE | {"fatigue_b2": None}, "fatigue_b2: is needed with"),
        (LONE | {"fatigue_b1": 0.05}, "fatigue_b1"),
        ({"corrosion_grade": 3}, "corrosion_grade: serves only"),
        ({"fatigue_curve": None, "fatigue_links": 5}, "is needed with fatigue_links"),
    ],
)
def test_an_incomplete_curve_is_refused(keys, says):
    with pytest.raises(InputError, match=says):
        Fatigue(tensions(), chain(**keys), years=1)


def test_the_curve_as_new_warns_any_other_limit_state_that_takes_it():
    capacity = chain(corrosion_rate=0.4)
    assert any(capacity.curve(Sample(), design=True).warnings.values())
    assert not mw.solve(Fatigue(tensions(), capacity, years=5), solver="form").warnings


@pytest.mark.parametrize(
    "keys, is_doubted",
    [
        ({"corrosion_rate": 0.4, "fatigue_corrosion": 2}, True),
        ({"corrosion_rate": 0.4, "fatigue_corrosion": 0}, True),
        ({"fatigue_corrosion": 2}, True),
        (LONE | {"corrosion_grade": 3, "mean_tension": 1500}, True),
        ({"corrosion_rate": 0.4, "fatigue_corrosion": 4}, False),
        ({"corrosion_rate": 0.4}, False),
        ({"fatigue_corrosion": 0}, False),
    ],
)
def test_fixed_wear_is_doubted_wherever_a_pf_by_year_is_given(keys, is_doubted):
    def doubted(warnings):
        return "understates the annual Pf" in str(warnings)

    state = Fatigue(tensions(), chain(**keys), years=10)
    targeted = Fatigue(tensions(), chain(**keys), years=10, target_annual_pf=0.01)
    assert not doubted(mw.solve(state, solver="form").warnings)
    assert doubted(mw.life(state, solver="form").doubts) == is_doubted
    assert doubted(mw.life(mw.Series([state]), solver="form").doubts) == is_doubted
    assert doubted(mw.solve(targeted, solver="form").doubts) == is_doubted
    swept = mw.sweep(lambda unused: targeted, {"unused": [1, 2]}, solver="form")
    assert doubted(swept["doubts"][0]) == is_doubted


def test_a_loss_that_covers_the_design_life_is_doubted_in_an_extension():
    state = Fatigue(tensions(), chain(corrosion_rate=0.4, fatigue_corrosion=4), years=10)
    assert any("understates" in doubt for doubt in mw.life(state, years=15, solver="form").doubts)
