import itertools
import math
import re
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import moorwise as mw
from known_problems import PROBLEMS, Q, margin, normals, storms_pf, total
from moorwise_surrogate import Surrogate


def solve(state, variables=None, budget=40, **options):
    return mw.solve(state, variables, solver=Surrogate(max_evaluations=budget), **options)


def assert_right(result, exact):
    assert result.pf == pytest.approx(exact, rel=0.1, abs=0)
    assert result.interval[0] <= exact <= result.interval[1]


class Counted:
    """Counts the points at which functions are called, whether singly or in arrays."""

    def __init__(self):
        self.points = 0

    def __call__(self, margin):
        self.points += np.size(margin)
        return margin


def storm():
    return mw.Yearly(mw.Gumbel(location=0, scale=1))


@pytest.mark.parametrize("name", ["four branches", "RP28", "mean in failure", "lognormal, beta 9"])
def test_known_problems_in_100_evaluations(name):
    result = solve(PROBLEMS[name].make(), budget=100)
    assert_right(result, PROBLEMS[name].reference())
    assert result.evaluations <= 100
    assert not result.doubts


@pytest.mark.parametrize(
    ("join", "beta", "exact"), [("min", 4, 1 - (1 - Q(4)) ** 2), ("max", 2.5, Q(2.5) ** 2)]
)
def test_a_kink_in_eight_variables(join, beta, exact):
    text = f"{join}({beta} - {total(4)} / 2, {beta} - {total(8, first=5)} / 2)"
    result = solve(margin(text, **normals(8)), budget=80)
    assert_right(result, exact)
    assert not result.doubts


def test_a_steep_mode_behind_a_gentle_one():
    text = "min(5 - (x1 + x2) / sqrt(2), 0.4 * (5 - (x3 + x4) / sqrt(2)))"
    assert_right(solve(margin(text, **normals(4)), budget=80), 2 * Q(5))


@pytest.mark.parametrize("seed", range(3))
def test_a_mode_that_is_the_least_only_near_its_own_failures(seed):
    def model(x1, x2, x3, x4, x5, x6, x7, x8):
        loads = [(x1 + x2 + x3) / 3**0.5, (x4 + x5) / 2**0.5, (x6 + x7 + x8) / 3**0.5]
        return min(
            1 - math.exp(k * (z - 3.8)) for k, z in zip((0.15, 0.3, 0.6), loads, strict=True)
        )

    result = solve(model, normals(8), budget=100, seed=seed)
    assert_right(result, 1 - (1 - Q(3.8)) ** 3)
    assert not result.doubts


def test_several_modes_with_few_directions_searched_are_doubted():
    text = f"min(4 - {total(5)} / sqrt(5), 4 - {total(10, first=6)} / sqrt(5))"
    result = solve(margin(text, **normals(10)), budget=50)
    assert any("were not searched" in doubt for doubt in result.doubts)


def missed_bound(result):
    (note,) = set(result.warnings) - set(result.doubts)
    return float(re.search(r"below (\S+) could have been missed", note)[1])


@pytest.mark.parametrize("seed", range(3))
def test_a_step_beside_a_smooth_mode_is_doubted_or_within_the_stated_bound(seed):
    def model(x1, x2, x3, x4):
        return 4.7 - x1 - 20 * (min(x2, x3, x4) > 2)

    result = solve(model, normals(4), budget=100, seed=seed)
    assert result.pf < 0.1  # Nearly every run is safe.
    assert result.doubts or result.pf == pytest.approx(Q(4.7), rel=0.1)
    assert missed_bound(result) > Q(2) ** 3


def test_thresholds_as_likely_as_the_stated_bound_are_seldom_missed():
    runs = []

    def model(**x):
        runs.append(list(x.values()))
        return 4 - x["x1"]

    bound = missed_bound(solve(model, normals(6), budget=60))
    # Every conjunction of one, two or three thresholds on the other variables, of that probability.
    met = [
        (np.array(runs)[:, columns] * signs > stats.norm.isf(bound ** (1 / size))).all(axis=1).any()
        for size in (1, 2, 3)
        for columns in itertools.combinations(range(1, 6), size)
        for signs in itertools.product((-1, 1), repeat=size)
    ]
    assert bound < 0.2
    assert np.mean(met) >= 0.95


def test_a_formula_shows_its_steps_and_needs_no_bound():
    assert not solve(margin("3 - x1", **normals(1))).warnings


def test_a_heavy_tailed_margin():
    assert_right(solve(margin(f"1 - exp(2 * ({total(4)} / 2 - 5))", **normals(4))), Q(5))


def test_the_design_point_and_importance_come_with_the_result():
    result = solve(lambda x1, x2: 20 - 3 * x1 - 4 * x2, normals(2))
    assert result.importance == pytest.approx({"x1": 0.36, "x2": 0.64}, abs=0.02)
    assert result.design_point == pytest.approx({"x1": 2.4, "x2": 3.2}, abs=0.02)


@pytest.mark.parametrize("vectorised", [None, True, False])
@pytest.mark.parametrize("budget", [10, 23])
def test_every_call_is_counted(vectorised, budget):
    count = Counted()
    state = mw.FunctionLimitState(
        lambda x1, x2: count(3 - x1 - 0.1 * x2**2), normals(2), vectorised=vectorised
    )
    assert solve(state, budget=budget).evaluations == count.points == budget


def test_a_system_over_years_counts_each_member_in_each_year():
    count = Counted()
    members = [
        mw.FunctionLimitState(
            lambda R, S: count(R - S), {"R": mw.Normal(mean=mean, std=1), "S": storm()}, years=4
        )
        for mean in (11, 12)
    ]
    result = solve(mw.Series(members), budget=50)
    first, second = storms_pf(4, 11), storms_pf(4, 12)
    assert result.evaluations == count.points == 50
    assert_right(result, first + second)
    shares = list(result.details["share_of_risk"].values())
    assert shares[0] == pytest.approx(first / (first + second), abs=0.03)


def test_life_and_annual_targets_keep_to_one_budget():
    count = Counted()
    state = mw.FunctionLimitState(
        lambda R, S, age: count(R - 0.3 * age - S),
        {"R": mw.Normal(mean=12, std=1), "S": storm()},
        years=5,
        target_annual_pf=1e-4,
    )
    result = mw.life(state, solver=Surrogate(max_evaluations=40))
    assert result.evaluations == count.points == 40
    exact = [storms_pf(1, 12 - 0.3 * year) for year in range(1, 6)]
    assert [row["annual_pf"] for row in result.by_year] == pytest.approx(exact, rel=0.1, abs=0)
    count.points = 0
    assert solve(state).evaluations == count.points == 40


def test_correlated_members():
    a, b = normals(2).values()
    pair = mw.Parallel([margin("0 - a", a=a), margin("0 - b", b=b)])
    result = solve(pair, budget=20, correlations=[mw.Correlation(a, b, 0.5)])
    assert_right(result, 1 / 4 + math.asin(0.5) / (2 * math.pi))


def test_a_member_with_nothing_uncertain():
    members = [margin("3 - x1", **normals(1)), mw.FormulaLimitState(5.0)]
    assert_right(solve(mw.Series(members), budget=15), Q(3))


def test_workers_share_each_batch_and_change_no_digit():
    together = threading.Barrier(4, timeout=60)

    def model(x1, x2):
        return 3 - x1 - math.sin(x2)

    def waiting(x1, x2):
        together.wait()
        return model(x1, x2)

    with ThreadPoolExecutor(4) as pool:
        assert solve(waiting, normals(2), 20, executor=pool) == solve(model, normals(2), 20)


def test_it_stops_early_once_settled():
    assert solve(lambda x1: 3 - x1, normals(1), budget=1000).evaluations < 100


def test_too_few_evaluations_are_doubted_and_the_interval_is_wide():
    result = solve(PROBLEMS["RP111"].make(), budget=14)
    assert any("not settled" in doubt or "no failure" in doubt for doubt in result.doubts)
    assert result.interval[0] <= PROBLEMS["RP111"].reference() <= result.interval[1]


def test_no_failure_is_never_a_confident_zero():
    result = solve(lambda x1: 2 + math.sin(x1), normals(1), budget=20)
    assert result.interval[1] > 0.1
    assert "too few to show that there is none" in result.doubts[0]


def test_steps_and_many_variables_are_doubted():
    steps = solve(lambda x1, x2: -1.0 if x1 + x2 > 3 else 1.0, normals(2), budget=24)
    assert any("steps" in doubt for doubt in steps.doubts)
    many = solve(margin(f"12 - {total(16)}", **normals(16)), budget=30)
    assert any("16 variables" in doubt for doubt in many.doubts)


def test_a_budget_that_cannot_fit_a_plane_is_refused_before_any_call():
    with pytest.raises(mw.SolverError, match="cannot fit even a plane to 30 variables"):
        solve(lambda **x: pytest.fail("called"), normals(30), budget=30)


@pytest.mark.parametrize(
    "text", ["sqrt(3 - x1 - x2)", "3 - x1 + 0 * sqrt(1 + x2)", "sqrt(-1 - x1**2)"]
)
def test_nan_where_it_matters_is_an_error(text):
    with pytest.raises(mw.UndefinedMargin, match="NaN at x1"):
        solve(margin(text, **normals(2)))


def test_nan_far_away_is_left_out_with_a_doubt():
    result = solve(margin("1 - x1 + 0 * sqrt(2.7 + x1)", **normals(1)))
    assert_right(result, Q(1))
    assert any("NaN" in doubt for doubt in result.doubts)


@pytest.mark.parametrize(
    "model",
    [
        lambda x1, x2: -math.inf if x1 > 3.3 else 3 - x1,
        lambda x1, x2: math.inf if x1 < -1 else 3 - x1,
        lambda x1, x2: 10 - float(f"{7 + x1:.4g}"),
    ],
    ids=["collapse", "no load", "four digits"],
)
def test_infinities_and_printed_digits(model):
    assert_right(solve(model, normals(2)), Q(3))


@pytest.mark.parametrize("constant", [math.inf, -math.inf, 0.0, 1e300])
def test_a_constant_margin_is_doubted(constant):
    result = solve(lambda x1, x2: constant, normals(2), budget=12)
    assert result.doubts
    assert result.interval[0] <= (constant <= 0) <= result.interval[1]
