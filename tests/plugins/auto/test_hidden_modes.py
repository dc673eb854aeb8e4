"""Modes behind equalities, narrow windows and many separate events, against closed forms."""

import numpy as np
import pytest
from scipy import special, stats

import moorwise as mw
from hidden_problems import either, events, uniforms, window
from known_problems import Q, margin, normals
from moorwise_auto import Auto, modes

TRIPLE = events([1, 2, 3], 0.02)
BANDS = (-1.5, -0.5, 0.75, 2)


def beside_a_plane(step, variables, years=1):
    age = {"age": mw.Age()} if "age" in step else {}
    return margin(f"4.7 - s - 20 * {step}", years, s=mw.Normal(mean=0, std=1), **age, **variables)


def assert_right(state, probability, seed=0):
    result = mw.solve(state, seed=seed)
    assert result.pf == pytest.approx(either(Q(4.7), probability), rel=0.1, abs=0)
    assert not result.doubts


def triples(count, first=1):
    return " + ".join(events(range(k, k + 3), 0.006) for k in range(first, first + 3 * count, 3))


@pytest.mark.parametrize(
    "step",
    [
        f"{TRIPLE} * (age == 7)",
        f"{TRIPLE} * (1 - (age != 7))",
        f"{TRIPLE} * where(age - 7, 0, 1)",
        f"{TRIPLE} * exp(-9 * (age - 7)**2)",
        f"({events([1, 2, 3], 0.02, '+')} == 3) * (age == 7)",
    ],
)
def test_events_that_matter_in_one_year_alone(step):
    assert_right(beside_a_plane(step, uniforms(3, mw.Yearly), 25), 0.02**3)


def test_an_equality_switches_where_it_holds():
    problem = mw.Problem(margin("(max(x1, 1) == 1) + (max(x1, 1) != 1)", **normals(1)))
    _, (_, equal, unequal) = problem.steps(np.array([[0.0], [3.0]]))
    assert (equal.tolist(), unequal.tolist()) == ([-1, 2], [1, -2])


WINDOWS = {
    "two headings": ("(abs(sin(2 * pi * b1 - 0.17)) < 1.7e-5)", uniforms(1), 3.4e-5 / np.pi),
    "24 sectors": ("(abs(sin(24 * pi * b1 - 1)) < 2e-5)", uniforms(1), 4e-5 / np.pi),
    "evenly spaced": ("(abs(sin(20 * x1)) < 2e-5)", normals(1), 4e-5 / np.pi),
    "four bands and an event": (
        f"({' + '.join(f'(abs(x1 - {at}) < 5e-4)' for at in BANDS)}) * (x2 > 2.5)",
        normals(2),
        sum(window(at, 5e-4) for at in BANDS) * Q(2.5),
    ),
    "a chained comparison": ("(0.3 < b1 < 0.300002)", uniforms(1), 2e-6),
    "a square": ("((b1 - 0.3)**2 < 1e-12)", uniforms(1), 2e-6),
    "across the axes": ("(abs(x1 - x2 - 1) < 1e-5)", normals(2), window(0.5**0.5, 1e-5 / 2**0.5)),
    "two at once": ("(abs(b1 - 0.3) < 1e-5) * (abs(b2 - 0.8) < 0.04)", uniforms(2), 1.6e-6),
    "at the mean, beside events": (
        f"((abs(x1) < 1e-6) + {TRIPLE})",
        normals(1) | uniforms(3),
        window(0, 1e-6) + 0.02**3,
    ),
    "of no width": (f"((x1 == 0) + {TRIPLE})", normals(1) | uniforms(3), 0.02**3),
    "flat and negligible": ("(abs(b1 - 0.3) < 1e-11)", uniforms(1), 0),
    "curved and negligible": ("(abs(x1 * x2 - 1) < 1e-9)", normals(2), 0),
}


@pytest.mark.parametrize("name", WINDOWS)
def test_every_narrow_window_counts(name):
    step, variables, probability = WINDOWS[name]
    for seed in range(5 if "band" in name or "heading" in name else 1):
        assert_right(beside_a_plane(step, variables), probability, seed)


@pytest.mark.parametrize("wrap", [lambda variable: variable, mw.Yearly], ids=["once", "yearly"])
def test_a_window_that_moves_with_age(wrap):
    assert_right(beside_a_plane("(abs(b1 - 0.02 * age) < 2e-7)", uniforms(1, wrap), 25), 1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_two_thin_windows_that_cross(seed):
    state = margin(
        "7 - x3 - 20 * (abs(x1 + x2 - 1) < 1e-6) * (abs(x1 - x2 - 1) < 0.01)", **normals(3)
    )
    probability = window(0.5**0.5, 1e-6 / 2**0.5) * window(0.5**0.5, 0.01 / 2**0.5)
    assert mw.solve(state, seed=seed).pf == pytest.approx(Q(7) + probability, rel=0.1, abs=0)


def test_sixty_separate_modes():
    assert_right(beside_a_plane(f"({triples(60)})", uniforms(180)), 60 * 0.006**3)


def test_k_of_n_events_do_not_mask_separate_modes():
    step = f"(({events(range(1, 21), 0.005, '+')} > 3.5) + {triples(30, 21)})"
    assert_right(beside_a_plane(step, uniforms(110)), stats.binom.sf(3, 20, 0.005) + 30 * 0.006**3)


@pytest.mark.parametrize(
    ("step", "probability"),
    [
        ("(abs(x1 * x2 - 1) < 4e-5)", 8e-5 * special.k0(1) / np.pi),
        ("(abs(x1**2 + x2**2 - 4) < 4e-5)", 4e-5 * np.exp(-2)),
        ("(abs(sin(20 * x1)) < 1e-6) * (x2 < 9)", 2e-6 / np.pi),
    ],
)
def test_a_window_that_sampling_cannot_follow_is_never_lost_in_silence(step, probability):
    try:
        result = mw.solve(beside_a_plane(step, normals(2)))
    except mw.SolverError:
        return
    assert result.doubts or result.pf == pytest.approx(either(Q(4.7), probability), rel=0.1, abs=0)


def test_modes_beyond_the_limit_are_doubted(monkeypatch):
    monkeypatch.setattr(modes, "_MOST_MODES", 4)
    result = mw.solve(beside_a_plane(f"({triples(20)})", uniforms(60)))
    assert any("seldom or never reaches" in doubt for doubt in result.doubts)


def test_windows_too_many_to_scan_are_doubted():
    result = mw.solve(beside_a_plane("(abs(sin(1e5 * x1)) < 1e-6)", normals(1)))
    assert any("narrow windows" in doubt for doubt in result.doubts)


@pytest.mark.parametrize("limit", [15_000, 40_000, 100_000])
def test_the_search_for_windows_keeps_to_a_budget(limit):
    step, variables, probability = WINDOWS["24 sectors"]
    result = mw.solve(beside_a_plane(step, variables), solver=Auto(max_evaluations=limit))
    assert result.evaluations <= limit
    assert result.doubts or result.pf == pytest.approx(either(Q(4.7), probability), rel=0.1, abs=0)
