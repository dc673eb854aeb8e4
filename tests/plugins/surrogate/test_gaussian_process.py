import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from moorwise_surrogate.gaussian_process import GaussianProcess, Pieces
from moorwise_surrogate.warping import warpings

POINTS = 2 * np.random.default_rng(0).standard_normal((30, 3))


def wavy(u):
    return 2 + np.sin(u[:, 0]) - 0.3 * u[:, 1] * u[:, 2]


@pytest.mark.parametrize("pieces", [None, Pieces((POINTS[:, 0] > 0).astype(int))])
def test_the_gradient_is_that_of_the_cost(pieces):
    process = GaussianProcess(POINTS, wavy(POINTS), [None], pieces, fit=False)
    theta = process.hyperparameters + np.linspace(-0.5, 0.5, len(process.hyperparameters))
    numeric = optimize.approx_fprime(theta, lambda at: process._cost(at)[0], 1e-6)
    np.testing.assert_allclose(process._cost(theta)[1], numeric, atol=2e-3)


def test_the_variance_is_the_diagonal_of_the_covariance():
    process, elsewhere = GaussianProcess(POINTS, wavy(POINTS), [None]), POINTS[:9] + 1
    variance = process.posterior_covariance(elsewhere).diagonal() + process.noise
    ratios = process.predict(elsewhere)[1] ** 2 / variance
    np.testing.assert_allclose(ratios, ratios[0], rtol=1e-5)


def test_a_step_taken_for_a_piece_does_not_fail_where_the_runs_were_safe():
    stepped = POINTS[:, 1] > np.sort(POINTS[:, 1])[-3]
    g = 9 - POINTS[:, 0] - 20 * stepped
    process = GaussianProcess(POINTS, g, [None], Pieces(stepped.astype(int)))
    assert (np.sign(process.mean(POINTS)) == np.sign(g)).all()


@given(st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=12), st.integers(-200, 200))
def test_every_warping_keeps_signs_and_order(whole, exponent):
    g = np.array(whole) * 10.0**exponent
    values, log_jacobians = warpings(g)
    assert np.isfinite(log_jacobians).all()
    assert (np.sign(values) == np.sign(g)[:, None]).all()
    assert (np.diff(values[np.argsort(g)], axis=0) >= 0).all()
