import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import moorwise as mw
from cases import CHAIN, LINEAR, WEARING, linear_beta, wearing_cumulative
from known_problems import Q, margin, storms, storms_pf
from moorwise_mcs import MonteCarlo


@given(st.floats(-2, 9), st.floats(0.2, 6))
def test_finds_its_own_bracket(beta, start):
    found = mw.calibrate(
        mw.Case(LINEAR), "variables.fos", target_beta=beta, start=start, solver="form"
    )
    assert linear_beta(found.value) == pytest.approx(beta, abs=1e-4)


@pytest.mark.parametrize("solver", ["auto", "mcs", "subset"])
def test_a_sampled_calibration_is_as_good_as_its_samples(solver):
    found = mw.calibrate(mw.Case(LINEAR), "variables.fos", target_pf=Q(2), solver=solver)
    assert found.value == pytest.approx(1.5, abs=0.008)


def test_the_north_sea_chain_needs_the_independent_factor_of_safety():
    found = mw.calibrate(mw.Case(CHAIN), "variables.fos", target_pf=1e-4)
    assert found.value == pytest.approx(1.5315, abs=0.005)


def test_a_field_is_found_in_its_own_unit_and_the_target_may_be_the_cases():
    changes = {"capacities.top_chain.mbl": "17 MN", "limit_states.chain_break.target_pf": 1e-4}
    found = mw.calibrate(mw.Case(CHAIN, changes=changes), "capacities.top_chain.mbl")
    assert (found.value, found.unit) == (pytest.approx(1.5315 * 10393, rel=0.004), "kN")


@pytest.mark.parametrize("value", [1e-7, 3e-3, 1e9])
def test_a_value_many_decades_away(value):
    def make(k):
        return margin("log(k / exact) + 3 + x", k=k, exact=value, x=mw.Normal(mean=0, std=1))

    assert mw.calibrate(make, "k", target_beta=3, solver="form").value == pytest.approx(
        value, rel=1e-4
    )


def test_a_spread_is_calibrated_without_leaving_its_range():
    found = mw.calibrate(mw.Case(LINEAR), "variables.R.std", target_beta=6.5, solver="form")
    assert found.value == pytest.approx(np.sqrt((10 / 6.5) ** 2 - 1.5**2), rel=1e-4)


def test_whole_years_give_the_last_that_meets_the_target():
    target = wearing_cumulative(6)[-2:].mean()
    assert mw.calibrate(mw.Case(WEARING), "limit_states.margin.years", target_pf=target).value == 5


def test_an_unreachable_target_says_how_near_it_came():
    with pytest.raises(mw.SolverError, match=r"cannot be reached.*nearest is 1\.3\de-11"):
        mw.calibrate(mw.Case(LINEAR), "variables.R.std", target_beta=7, solver="form")


def test_a_solver_that_fails_on_the_way_is_not_taken_for_a_limit_of_the_design():
    def make(k):
        return margin("where(k > 2, 1, k + x)", k=k, x=mw.Normal(mean=0, std=1))

    with pytest.raises(mw.SolverError, match="there was no answer"):
        mw.calibrate(make, "k", target_beta=3, solver="form")


def test_a_jump_over_the_target_is_no_answer():
    def make(k):
        return margin("where(k > 2, 4, 2) + x", k=k, x=mw.Normal(mean=0, std=1))

    with pytest.raises(mw.SolverError, match="jumps"):
        mw.calibrate(make, "k", target_beta=3, solver="form")


@pytest.mark.parametrize("solver", ["auto", "sorm"])
def test_the_cheapest_design_matches_a_direct_minimisation(solver):
    def total(strength):
        first_failure = np.diff([0, *(storms_pf(year, strength) for year in range(1, 6))])
        return 20 * strength + 1e6 * first_failure @ 1.3 ** -np.arange(1.0, 6)

    exact = optimize.minimize_scalar(total, bounds=(8, 18))
    terms = {"cost": "20 * strength", "failure_cost": 1e6, "years": 5, "discount_rate": 0.3}
    found = mw.optimise(
        lambda strength: storms(1, strength), "strength", (8, 18), solver=solver, **terms
    )
    assert found.best.value == pytest.approx(exact.x, abs=0.05)
    assert found.best.total == pytest.approx(exact.fun, rel=0.003)
    assert found.result.pf == pytest.approx(storms_pf(5, exact.x), rel=0.08, abs=0)


def test_an_optimum_at_the_edge_warns():
    terms = {"cost": "fos", "failure_cost": 1e9, "years": 1, "discount_rate": 0.05}
    found = mw.optimise(mw.Case(LINEAR), "variables.fos", (1.5, 2), solver="form", **terms)
    assert found.best.value == 2
    assert "end of the range" in found.result.warnings[-1]


def test_a_discount_rate_in_percent_is_refused():
    with pytest.raises(mw.InputError, match="fraction"):
        mw.optimise(
            mw.Case(LINEAR),
            "variables.fos",
            (1, 2),
            cost="fos",
            failure_cost=1,
            years=1,
            discount_rate=5,
        )


def test_a_start_at_which_failure_is_certain():
    def make(mbl):
        return margin("mbl - S", mbl=mbl, S=mw.Normal(mean=9000, std=1000))

    assert mw.calibrate(make, "mbl", target_beta=3).value == pytest.approx(12000, rel=0.002)


def test_a_target_below_what_the_samples_can_see_is_no_answer():
    with pytest.raises(mw.SolverError):
        mw.calibrate(
            mw.Case(LINEAR), "variables.fos", target_pf=1e-6, solver=MonteCarlo(samples=10**5)
        )


def test_the_optimum_does_not_depend_on_the_width_of_the_range():
    terms = {"cost": "fos", "failure_cost": 1e3, "years": 1, "discount_rate": 0, "solver": "form"}
    exact = optimize.minimize_scalar(lambda f: f + 1e3 * Q(linear_beta(f)), bounds=(1, 3)).x
    for high in (3, 30, 300):
        found = mw.optimise(mw.Case(LINEAR), "variables.fos", (0.5, high), **terms)
        assert found.best.value == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("solver", ["form", "auto"])
def test_a_life_ends_at_the_whole_year_where_the_annual_pf_jumps_over_its_target(solver):
    @attrs.frozen(kw_only=True)
    class Wear(mw.LimitState):
        years: float = mw.number("year", doc="Service life")
        thickness: mw.Real = mw.quantity(doc="In years of wear")

        def margin(self, x, years):
            return x[self.thickness] - years

    def make(years):
        return Wear(years=years, thickness=mw.Normal(mean=12, std=1))

    # Year 8 has 3.1e-5, and the rate as year 9 begins is 1.3e-4 a year.
    found = mw.calibrate(make, "years", target_annual_pf=7e-5, start=3.3, solver=solver)
    assert (found.value, found.result.worst_annual_pf) == (8, pytest.approx(Q(4) - Q(5), rel=0.1))
