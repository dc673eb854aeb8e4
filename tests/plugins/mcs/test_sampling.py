import tracemalloc

import numpy as np
import pytest
from scipy import stats

import moorwise as mw
from known_problems import PROBLEMS, Q, margin, normals
from moorwise_mcs import ImportanceSampling, MonteCarlo, SubsetSimulation
from moorwise_mcs.gaussian import Gaussian
from moorwise_mcs.mixture import Mixture
from moorwise_mcs.product import Product
from moorwise_mcs.proposal import Proposal


def plane(beta):
    return margin(f"{beta} - (x1 + x2) / sqrt(2)", **normals(2))


@pytest.mark.parametrize(
    ("solver", "beta"),
    [
        (MonteCarlo(target_cov=0.1), 2),
        (ImportanceSampling(target_cov=0.05), 5),
        (SubsetSimulation(samples=1000), 4),
    ],
    ids=["mcs", "importance", "subset"],
)
def test_the_interval_holds_the_truth_about_95_times_in_100(solver, beta):
    results = [mw.solve(plane(beta), solver=solver, seed=seed) for seed in range(200)]
    held = np.mean([r.interval[0] <= Q(beta) <= r.interval[1] for r in results])
    assert 0.91 <= held < 1
    estimates = np.array([result.pf for result in results])
    assert abs(estimates.mean() - Q(beta)) < 4 * stats.sem(estimates)


@pytest.mark.parametrize("solver", [MonteCarlo, ImportanceSampling, SubsetSimulation])
def test_sampling_stops_at_the_target_cov(solver):
    lower, upper = mw.solve(plane(2.5), solver=solver(target_cov=0.01)).interval
    assert 0.004 < np.log(upper / lower) / 3.92 < 0.0102


def test_the_crude_interval_is_clopper_and_pearsons():
    result = mw.solve(plane(2), solver=MonteCarlo(samples=1234))
    exact = stats.binomtest(round(result.pf * 1234), 1234).proportion_ci()
    assert (result.evaluations, result.interval) == (1234, pytest.approx(tuple(exact)))


def test_no_failures_gives_an_upper_bound_and_a_warning():
    result = mw.solve(plane(9), solver=MonteCarlo(samples=10_000))
    assert (result.pf, result.interval) == (0, pytest.approx((0, 1 - 0.025**1e-4)))
    assert "upper bound" in result.warnings[0]


@pytest.mark.parametrize("solver", [MonteCarlo, ImportanceSampling, SubsetSimulation])
def test_stopping_short_of_the_target_warns(solver):
    result = mw.solve(plane(2.5), solver=solver(target_cov=0.002, max_evaluations=20_000))
    assert result.evaluations <= 20_000
    assert "above the target" in result.warnings[0]


def test_memory_does_not_grow_with_the_samples():
    peaks = []
    for samples in (5_000_000, 20_000_000):
        tracemalloc.start()
        mw.solve(plane(1), solver=MonteCarlo(samples=samples))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_beta_survives_a_pf_too_small_for_a_float():
    result = mw.solve(plane(45), solver="importance")
    assert (result.pf, result.beta) == (0, pytest.approx(45, abs=0.001))
    assert "go by β" in result.warnings[0]


@pytest.mark.parametrize("name", ["staircase", "series, mixed units", "RP63"])
def test_subset_handles_ties_scales_and_many_variables(name):
    known = PROBLEMS[name]
    result = mw.solve(known.make(), solver=SubsetSimulation(target_cov=0.05))
    assert result.pf == pytest.approx(known.reference(), rel=0.2, abs=0)


def test_subset_refuses_what_cannot_fail():
    with pytest.raises(mw.SolverError, match="no failure"):
        mw.solve(margin("1 + x1**2", **normals(1)), solver=SubsetSimulation(samples=200))


def test_the_mixtures_density_is_that_of_its_draws():
    axis = np.array([[0.6, 0.8, 0]])
    components = [
        Gaussian(np.array([1.0, 0, 2]), 1.5, axis, np.array([0.3])),
        Gaussian(np.zeros(3)),
    ]
    mixture = Mixture(components, [0.7, 0.3])
    u = mixture.draw(np.random.default_rng(1), 200_000)
    first = stats.multivariate_normal([1, 0, 2], 1.5 * np.eye(3) - 1.2 * axis.T @ axis).pdf(u)
    standard = stats.multivariate_normal(np.zeros(3)).pdf(u)
    weights = np.exp(mixture.log_weights(u))
    np.testing.assert_allclose(weights, standard / (0.7 * first + 0.3 * standard))
    assert weights.mean() == pytest.approx(1, abs=0.01)


def test_a_flat_surface_is_sampled_more_closely_than_by_a_shifted_normal():
    """A unit normal about the design point has n·CoV² = exp(β²) Q(2β) / Q(β)² - 1."""
    beta, count = 4, 20_000
    names = normals(60)
    state = margin(f"{beta} - max({', '.join(names)})", **names)
    result = mw.solve(state, solver=ImportanceSampling(samples=count))
    cov = np.log(result.interval[1] / result.pf) / 1.96
    assert result.pf == pytest.approx(1 - (1 - Q(beta)) ** 60, rel=4 * cov)
    assert count * cov**2 < 0.5 * (np.exp(beta**2) * Q(2 * beta) / Q(beta) ** 2 - 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_corner_is_not_sampled_as_if_it_were_flat(seed):
    result = mw.solve(PROBLEMS["all of 8"].make(), seed=seed)
    assert result.pf == pytest.approx(PROBLEMS["all of 8"].reference(), rel=0.08)
    assert result.evaluations < 1_000_000


@pytest.mark.parametrize(("failure", "is_narrow"), [((4.1, 0.3), True), ((0.0, 9.0), False)])
def test_the_density_is_narrow_only_if_design_points_explain_every_failure(failure, is_narrow):
    """Elsewhere its rare heavy weights would make a short sample too low, with a tight interval."""
    problem = mw.Problem(margin("min(4 - x1, 8.9 - x2)", **normals(2)))
    point = mw.DesignPoint(4.0, np.array([1.0, 0.0]))
    run, rng = (
        mw.Run(design_points=(point,), failures=np.array([failure])),
        np.random.default_rng(0),
    )
    proposal = Proposal(run, 2, rng)
    proposal.improve(problem, rng, np.inf)
    assert (proposal.mixture().components[0].variances.tolist() == [4.0**-2]) == is_narrow


def test_the_product_density_is_that_of_its_draws():
    product = Product(np.array([0, 0.5]), np.array([0]), np.array([-2.0]), np.array([0.6]))
    mixture = Mixture([product], [1])
    u = mixture.draw(np.random.default_rng(1), 100_000)
    weights = np.exp(mixture.log_weights(u))
    assert np.mean(u[:, 0] < -2) == pytest.approx(0.6, abs=0.01)
    assert np.mean(weights * (u[:, 0] < -2.5) * (u[:, 1] > 1)) == pytest.approx(
        Q(2.5) * Q(1), rel=0.04
    )


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize(
    "variable",
    [
        mw.Uniform(lower=-3, upper=1),
        mw.Gumbel(location=2, scale=3),
        mw.Weibull(shape=1.5, scale=2, location=1),
        mw.Exponential(location=-1, scale=2),
    ],
    ids=repr,
)
def test_direct_draws_fail_as_often_as_they_should_and_map_back(variable, correlated):
    other, limit = mw.Normal(mean=0, std=1), float(variable.from_normal(np.array(1.0)))
    state = margin(f"{limit} - X + 0 * other", X=variable, other=other)
    problem = mw.Problem(state, correlations=[mw.Correlation(other, variable, 0.5)] * correlated)
    failures = problem.simulate(np.random.default_rng(0), 100_000)
    assert len(failures) / 100_000 == pytest.approx(Q(1), rel=0.03)
    assert np.all(problem.margin(failures) <= 1e-9)
    assert failures[:, 0].mean() == pytest.approx(stats.norm.pdf(1) / Q(1), rel=0.01)
