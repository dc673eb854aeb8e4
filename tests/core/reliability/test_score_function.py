"""Sensitivities from sampled failures, against differences of a quadrature or a closed form."""

import numpy as np
import pytest
from scipy import special, stats

import moorwise as mw

Z = np.linspace(-9, 9, 20_001)


def slopes(beta, mean, std):
    step = 1e-3 * std
    return {
        "mean": (beta(mean + step, std) - beta(mean - step, std)) / (2 * step),
        "std": (beta(mean, std + step) - beta(mean, std - step)) / (2 * step),
    }


def beta_over_years(r_mean, r_std, s_mean, s_std, years):
    scale = s_std * np.sqrt(6) / np.pi
    log_holds = stats.gumbel_r(s_mean - np.euler_gamma * scale, scale).logcdf(r_mean + r_std * Z)
    return -special.ndtri(np.trapezoid(-np.expm1(years * log_holds) * stats.norm.pdf(Z), Z))


@pytest.mark.parametrize(("r_std", "s_std"), [(15, 3.5), (4, 7)], ids=["strength", "storm"])
def test_over_many_years_whichever_dominates(r_std, s_std):
    variables = {"R": mw.Normal(mean=100, std=r_std), "S": mw.Yearly(mw.Gumbel(mean=35, std=s_std))}
    found = mw.solve(mw.FormulaLimitState(mw.Formula("R - S", variables), years=50)).sensitivity
    by_r = slopes(lambda mean, std: beta_over_years(mean, std, 35, s_std, 50), 100, r_std)
    by_s = slopes(lambda mean, std: beta_over_years(100, r_std, mean, std, 50), 35, s_std)
    assert found["R"] == pytest.approx(by_r, rel=0.12)
    assert found["S"]["std"] == pytest.approx(by_s["std"], rel=0.12)


@pytest.mark.parametrize("solver", ["mcs", "subset"])
@pytest.mark.parametrize(
    "family", [mw.Normal, mw.Lognormal, mw.Uniform, mw.Exponential, mw.Weibull]
)
def test_without_a_design_point_also_where_a_bound_moves(family, solver):
    def beta(mean, std):
        load = family(mean=mean, std=std).from_normal(Z)
        return -special.ndtri(np.trapezoid(special.ndtr(load - 8) * stats.norm.pdf(Z), Z))

    variables = {"R": mw.Normal(mean=8, std=1), "S": family(mean=4, std=1.2)}
    # A uniform variable's score is the noisiest: 9% at the default CoV, and 3% at this one.
    sampler = mw.Run().solver(solver, target_cov=0.007)
    result = mw.solve(mw.Formula("R - S", variables), solver=sampler)
    assert result.design_point == {}
    assert result.sensitivity["S"] == pytest.approx(slopes(beta, 4, 1.2), rel=0.15)


def test_correlated_lognormals_follow_the_closed_form():
    def beta(mean, std, rho=0.6):
        covs = np.array([0.3, std / mean])
        variances = np.log1p(covs**2)
        mu = np.log([10, mean]) - variances / 2
        return (mu[0] - mu[1]) / np.sqrt(variances.sum() - 2 * np.log1p(rho * covs.prod()))

    r, s = mw.Lognormal(mean=10, cov=0.3), mw.Lognormal(mean=3, std=2.4)
    margin, pairs = mw.Formula("R - S", {"R": r, "S": s}), [mw.Correlation(r, s, 0.6)]
    found = mw.solve(margin, solver="mcs", correlations=pairs).sensitivity["S"]
    assert found == pytest.approx(slopes(beta, 3, 2.4), rel=0.08)


def test_a_slope_that_is_all_noise_is_not_shown():
    variables = {name: mw.Normal(mean=0, std=1) for name in "ab"}
    assert list(mw.solve(mw.Formula("2 - a + 0 * b", variables), solver="mcs").sensitivity) == ["a"]


def narrow_storms(s_std, years):
    variables = {"R": mw.Normal(mean=20, std=2.5), "S": mw.Yearly(mw.Gumbel(mean=10, std=s_std))}
    return mw.FormulaLimitState(mw.Formula("R - S", variables), years=years)


@pytest.mark.parametrize("solver", ["auto", "subset"])
@pytest.mark.parametrize(("s_std", "years"), [(0.05, 50), (0.3, 25)])
def test_a_yearly_load_with_little_scatter(solver, s_std, years):
    found = mw.solve(narrow_storms(s_std, years), solver=solver).sensitivity["S"]
    exact = slopes(lambda mean, std: beta_over_years(20, 2.5, mean, std, years), 10, s_std)
    assert found == pytest.approx(exact, rel=0.15)


def test_a_yearly_load_is_left_out_where_the_budget_has_no_room_to_settle_it():
    solver = mw.Run().solver("importance", max_evaluations=3000)
    result = mw.solve(narrow_storms(0.05, 50), solver=solver)
    assert (list(result.sensitivity), result.evaluations <= 3000) == (["R"], True)


def test_a_yearly_load_that_is_correlated():
    def beta(mean, std, rho=0.5):
        spread = np.sqrt(std**2 + 0.2**2 + 2 * rho * std * 0.2)
        log_holds = special.log_ndtr((20 + 2.5 * Z - mean - 3) / spread)
        return -special.ndtri(np.trapezoid(-np.expm1(20 * log_holds) * stats.norm.pdf(Z), Z))

    wave, wind = mw.Yearly(mw.Normal(mean=7, std=0.1)), mw.Yearly(mw.Normal(mean=3, std=0.2))
    variables = {"R": mw.Normal(mean=20, std=2.5), "wave": wave, "wind": wind}
    state = mw.FormulaLimitState(mw.Formula("R - wave - wind", variables), years=20)
    found = mw.solve(state, correlations=[mw.Correlation(wave, wind, 0.5)]).sensitivity["wave"]
    assert found == pytest.approx(slopes(beta, 7, 0.1), rel=0.15)
