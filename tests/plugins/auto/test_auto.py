import attrs
import numpy as np
import pytest

import moorwise as mw
from hidden_problems import LARGE, STEP_LIKE, black_box, weakest_link
from known_problems import PROBLEMS, Q, margin, normals, storms
from moorwise_auto import Auto
from moorwise_auto.checking import cross_checked
from moorwise_auto.steps import StepSearch
from moorwise_mcs import ImportanceSampling, SubsetSimulation


@pytest.mark.parametrize("name", PROBLEMS)
def test_within_ten_percent_with_no_tuning(name):
    known = PROBLEMS[name]
    assert mw.solve(known.make()).pf == pytest.approx(known.reference(), rel=0.1, abs=0)


def test_the_interval_holds_the_truth():
    held = []
    for name in ("RP25", "RP31", "RP53", "RP110", "RP111", "four branches", "corner at 1e-18"):
        known = PROBLEMS[name]
        for seed in range(20):
            lower, upper = mw.solve(known.make(), seed=seed).interval
            held.append(lower <= known.reference() <= upper)
    assert np.mean(held) >= 0.92


@pytest.mark.parametrize("limit", [200, 5000, 30_000])
@pytest.mark.parametrize("beta", [0.5, 2, 4])
def test_a_costly_model_is_called_no_more_than_allowed(limit, beta):
    calls = []

    def costly(x1, x2, x3):
        calls.append(float(x1))
        return beta - (x1 + x2 + x3) / 3**0.5

    result = mw.solve(costly, normals(3), solver=Auto(max_evaluations=limit))
    assert len(calls) == result.evaluations <= limit
    lower, upper = result.interval
    assert lower * (lower / upper) ** 0.5 < Q(beta) < upper * (upper / lower) ** 0.5


def test_a_limit_holds_for_a_system_too():
    known = PROBLEMS["series, mixed units"]
    result = mw.solve(known.make(), solver=Auto(max_evaluations=4000))
    assert result.evaluations <= 4000
    assert result.pf == pytest.approx(known.reference(), rel=0.3, abs=0)


@pytest.mark.parametrize("text", ["1 + x1**2", "exp(x1)", "(x1 - 2)**2 + 1e-300", "1 + 0 * x1"])
def test_what_cannot_fail_gives_a_bound_and_a_warning(text):
    result = mw.solve(margin(text, **normals(1)))
    assert (result.pf, result.interval[0]) == (0, 0)
    assert 0 < result.interval[1] < 1e-5
    assert "may be impossible" in result.warnings[0]


def test_certain_failure_warns():
    result = mw.solve(margin("x1 - 4800", **normals(1)))
    assert (result.pf, "all 20,000 samples failed" in result.warnings[0]) == (1, True)


def test_it_says_what_it_did():
    result = mw.solve(PROBLEMS["four branches"].make())
    assert "4 design point" in result.method
    assert "Cross-check" in result.method
    assert not result.warnings


def test_no_design_point_is_given_that_does_not_explain_the_answer():
    assert not mw.solve(PROBLEMS["RP63"].make()).design_point


@pytest.mark.parametrize(("other", "warns"), [(1.2e-4, False), (4e-4, True), (2e-5, True)])
def test_estimates_that_disagree_warn(other, warns):
    ours = mw.Estimate(pf=1e-4, cov=0.02, method="Ours.")
    checked = cross_checked(ours, mw.Estimate(pf=other, cov=0.1, method="Theirs."), 1)
    assert any("disagree" in warning for warning in checked.warnings) == warns


def test_a_vanishing_pf_is_answered_with_a_warning():
    result = mw.solve(margin("20 - x1", **normals(1)))
    assert result.pf == pytest.approx(Q(20), rel=0.05, abs=0)
    assert "check the units" in result.warnings[-1]


def test_a_failure_beyond_the_reach_of_floats_is_still_answered():
    result = mw.solve(storms(25, strength=1e5))
    assert result.pf < 1e-250
    assert result.warnings


def test_bounds_that_only_touch_do_not_fail_by_rounding():
    state = margin("R - S", R=mw.Uniform(lower=2, upper=9), S=mw.Uniform(lower=0, upper=2))
    result = mw.solve(state)
    assert (result.pf, bool(result.warnings)) == (0, True)


@pytest.mark.parametrize("name", STEP_LIKE)
def test_a_step_like_mode_beside_a_smooth_one_is_found(name):
    known = STEP_LIKE[name]
    result = mw.solve(known.make())
    assert result.pf == pytest.approx(known.reference(), rel=0.1, abs=0)
    assert not result.doubts


@pytest.mark.parametrize("name", LARGE)
def test_a_large_problem_takes_few_evaluations(name):
    known = LARGE[name]
    result = mw.solve(known.make())
    assert result.pf == pytest.approx(known.reference(), rel=0.1, abs=0)
    assert result.evaluations < 500_000


def test_each_link_of_a_long_min_has_its_design_point():
    assert "40 design point" in mw.solve(weakest_link(40).make()).method


def test_a_black_box_says_how_likely_a_missed_mode_could_be():
    result = mw.solve(black_box(STEP_LIKE["two narrow windows"]).make())
    (note,) = result.warnings
    assert "below 1e-05 could have been missed" in note
    assert result.evaluations > 3 / 1.5e-5


def test_a_search_for_steps_that_the_budget_cuts_short_is_doubted():
    result = mw.solve(STEP_LIKE["two narrow windows"].make(), solver=Auto(max_evaluations=8000))
    assert result.evaluations <= 8000
    assert any("step-like" in doubt for doubt in result.doubts)


def test_failure_is_not_called_impossible_after_a_search_that_was_cut_short():
    result = mw.solve(margin("1 + x1**2", **normals(1)), solver=Auto(max_evaluations=5000))
    assert "cut the search for failure short" in result.doubts[0]
    assert "impossible" not in result.doubts[0]


def test_a_small_budget_goes_to_the_surrogate_whole():
    state = margin("3 - x1 - 0.1 * x2**2", **normals(2))
    ours = mw.solve(state, solver=Auto(max_evaluations=40))
    theirs = mw.solve(state, solver=mw.Run().solver("surrogate", max_evaluations=40))
    assert (ours.pf, ours.evaluations) == (theirs.pf, theirs.evaluations)


def test_a_suspect_cross_check_is_run_again_with_more_samples(monkeypatch):
    solve = SubsetSimulation.solve

    def too_high_at_first(self, problem, run):
        estimate = solve(self, problem, run)
        return attrs.evolve(estimate, pf=3 * estimate.pf) if self.samples < 20_000 else estimate

    monkeypatch.setattr(SubsetSimulation, "solve", too_high_at_first)
    result = mw.solve(margin("3.5 - x1", **normals(1)))
    assert "20,000 samples a level" in result.method
    assert not result.warnings


def test_subset_simulation_answers_where_no_mixture_reaches_the_target(monkeypatch):
    solve = ImportanceSampling.solve
    monkeypatch.setattr(
        ImportanceSampling, "solve", lambda *given: attrs.evolve(solve(*given), cov=0.3)
    )
    result = mw.solve(margin("3 - x1", **normals(1)))
    assert result.method.startswith("FORM found 1 design point(s). Subset simulation")
    assert result.pf == pytest.approx(Q(3), rel=0.08)


@pytest.mark.parametrize("solver", ["auto", "importance", "form"])
@pytest.mark.parametrize("beta", [40, 90, 2400, 1e6, 1e10, -2400, -1e6])
def test_an_extreme_beta_never_gives_the_opposite_answer(beta, solver):
    try:
        result = mw.solve(margin(f"{beta} * 0.3 + 0.3 * x1", **normals(1)), solver=solver)
    except mw.SolverError:
        assert abs(beta) >= 1e6
    else:
        assert result.pf == pytest.approx(float(beta < 0), abs=0.02 * (beta < 0))


def test_a_later_round_avoids_the_modes_that_are_known():
    state = margin("1 - 2 * (x1 > 3) - 2 * (x2 > 3) * (x3 > 3)", **normals(3))
    search = StepSearch(mw.Problem(state), np.random.default_rng(0))
    found = search.failures(np.inf, known=np.array([[True, False, False]]))
    assert len(found)
    assert np.all(search.crossed(found) == [False, True, True])


def test_a_note_from_the_surrogate_is_no_reason_to_sample_instead():
    variables = {"r": mw.Normal(mean=20, std=2), "s": mw.Normal(mean=10, std=1.5)}
    solver = mw.Run().solver("auto", max_evaluations=2000)
    result = mw.solve(lambda r, s: r - s, variables, solver=solver)
    assert (result.beta, result.doubts) == (pytest.approx(4, abs=0.02), ())
    assert result.warnings
    assert result.evaluations < 200
