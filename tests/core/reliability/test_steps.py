"""A solver that looks behind no step must say so, where the model shows one."""

import pytest

import moorwise as mw
from hidden_problems import STEP_LIKE
from known_problems import Q, margin, normals
from moorwise_auto import Auto
from moorwise_mcs import MonteCarlo, SubsetSimulation

BLIND = ["form", "sorm", "importance", SubsetSimulation(samples=500), Auto(max_evaluations=40)]


def doubts_steps(warnings):
    return any("the model has steps" in warning for warning in warnings)


@pytest.mark.parametrize("solver", BLIND)
@pytest.mark.parametrize("name", ["two narrow windows", "steps that a component declares"])
def test_a_solver_that_follows_the_slope_doubts_a_model_with_steps(name, solver):
    """Each of these gives a tenth of the true Pf."""
    assert doubts_steps(mw.solve(STEP_LIKE[name].make(), solver=solver).doubts)


@pytest.mark.parametrize("solver", ["auto", MonteCarlo(samples=1000)])
def test_a_solver_that_searches_or_assumes_nothing_does_not(solver):
    state = STEP_LIKE["two narrow windows"].make()
    assert not doubts_steps(mw.solve(state, solver=solver).warnings)


@pytest.mark.parametrize(
    ("text", "has_steps"),
    [
        ("4 - x1 - where(age > 3, x2, 0)", False),
        ("4 - x1 - (limit > 3) * x2", False),
        ("4 - max(x1, abs(x2))", False),
        ("4 - x1 - (2 * x2 + age > 3)", True),
        ("4 - x1 - (twice > 3)", True),
        ("4 - x1 - jump", True),
    ],
)
def test_only_a_comparison_of_an_uncertain_value_is_a_step(text, has_steps):
    x = normals(2)
    twice, jump = mw.Formula("2 * x2", x), mw.Formula("5 * (x2 > 3)", x)
    state = margin(text, 5, age=mw.Age(), limit=4, twice=twice, jump=jump, **x)
    assert bool(mw.Problem(state).step_warnings) == has_steps


def test_every_point_of_a_batched_sweep_has_the_doubt():
    def state(strength):
        return margin("R - x1 - 9 * (abs(x2 - 3) < 0.001)", R=strength, **normals(2))

    table = mw.sweep(state, {"strength": [4, 5, 6]}, solver="form")
    assert [doubts_steps([text]) for text in table["warnings"]] == [True] * 3


def test_a_step_is_not_handed_to_the_surrogate_where_sampling_has_a_chance():
    """The surrogate gave 0.9998 for this one."""
    state = margin("where(R < 6.5, -1, 1)", R=mw.Normal(mean=10, std=1))
    result = mw.solve(state, solver=Auto(max_evaluations=1000))
    assert 0.5 < result.pf / Q(3.5) < 2
