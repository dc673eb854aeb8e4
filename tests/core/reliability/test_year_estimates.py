import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import moorwise as mw
from moorwise._reliability.resampling import thinned
from moorwise._reliability.year_estimates import (
    Probability,
    from_shares,
    given_survival,
    reconciled,
)


def sampled(rng, draws=2000, centre=3.0):
    """Importance sampling of u > 2. The earlier year has u > 2.3, and so the lighter weights."""
    u = centre + rng.standard_normal(draws)
    weights = np.exp(centre**2 / 2 - centre * u) * (u > 2)
    pf, cov = weights.mean(), weights.std() / weights.mean() / draws**0.5
    estimate = mw.Estimate(
        pf=pf, cov=cov, method="", failures=u[u > 2, None], weights=weights[u > 2]
    )
    return estimate, np.array([u[u > 2] > 2.3, u[u > 2] <= 2.3], dtype=float), weights * (u <= 2.3)


def test_a_years_error_is_that_of_its_own_terms():
    """Dropping any one of the formula's three terms changes it by over 10%."""
    estimate, shares, terms = sampled(np.random.default_rng(0))
    year = from_shares(estimate, [shares[:, :500], shares[:, 500:]])[1]
    assert year.value == pytest.approx(terms.mean(), rel=1e-12)
    assert year.error == pytest.approx(terms.std() / len(terms) ** 0.5, rel=1e-9)


@pytest.mark.parametrize("most", [2000, 300])
def test_the_stated_error_is_the_scatter_of_repeated_samples(most):
    rng, found = np.random.default_rng(0), []
    for _ in range(600):
        estimate, shares, _ = sampled(rng)
        kept, chances = thinned(estimate.weights, most)
        assert len(kept) <= most
        found.append(from_shares(estimate, [shares[:, kept]], kept, chances)[1])
    values = [year.value for year in found]
    assert np.mean(values) == pytest.approx(stats.norm.sf(2) - stats.norm.sf(2.3), rel=0.02)
    assert np.mean([year.error for year in found]) == pytest.approx(np.std(values), rel=0.08)


def test_correlated_samples_count_for_less():
    shares = np.array([[1.0] * 100 + [0] * 300, [0] * 400])
    estimate = mw.Estimate(pf=1e-3, cov=0.1, method="", failures=np.zeros((400, 1)))
    year, unseen = from_shares(estimate, [shares])
    assert year.cov == pytest.approx(25**-0.5)  # A cov of 0.1 is 100 independent failures.
    assert unseen.upper == pytest.approx(3e-3 / 100)


def test_samples_are_pooled_by_inverse_variance_unless_one_is_rough():
    one, other = Probability.lognormal(1e-4, 0.03), Probability.lognormal(1.1e-4, 0.04)
    assert (one.pooled(other).value, one.pooled(other).cov) == pytest.approx((1.036e-4, 0.024))
    assert Probability.lognormal(1e-5, 0.2).pooled(one) == one


@given(st.lists(st.floats(1e-6, 1e-2), min_size=1, max_size=30), st.floats(0.9, 1.1))
def test_years_add_up_and_a_small_one_is_left_alone(values, error):
    years = [Probability.lognormal(value, 0.02) for value in [1e-15, *values]]
    adjusted = reconciled(years, error * sum(values))
    assert sum(year.value for year in adjusted) == pytest.approx(error * sum(values), rel=1e-9)
    assert adjusted[0].value == pytest.approx(1e-15, rel=0.02, abs=0)


def test_uncertain_survival_widens_a_year():
    years = [Probability.lognormal(0.9, 0.02), Probability.lognormal(0.01, 0.0)]
    _, last = given_survival(years, Probability.lognormal(0.91, 0.02), [1, 2])
    assert (last.value, last.cov) == pytest.approx((0.1, 0.018 / 0.1))
