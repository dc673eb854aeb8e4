"""Evaluating many years in one call, and splitting a few years into branches."""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moorwise as mw
from known_problems import storms
from moorwise._reliability.branches import InYears


@attrs.frozen
class Strength:
    def strength(self, x, age):
        return np.asarray(30.0 - age)


@attrs.frozen(eq=False)
class Load:
    """Reads its `storm` through `physics`, and records the size of each call."""

    storm: mw.Real = mw.quantity("kN", doc="Yearly")
    bias: mw.Real = mw.quantity(doc="Drawn once")
    physics: object = attrs.field(default=None)
    calls: list = attrs.Factory(list)

    def yearly_maximum(self, x):
        tension = self.physics(self, x)
        self.calls.append(np.size(tension))
        return tension

    def doubled(self, x):
        self.calls.append("doubled")
        return 2 * x[self.bias]


def guarded(load, x):
    try:
        return x[load.storm] + x.year(1)[load.storm]
    except Exception:
        return np.nan


def plain(load, x):
    return x[load.storm] * x[load.bias]


PHYSICS = {
    "plain": plain,
    "reads another year": guarded,
    "has cached physics": lambda load, x: x[load.storm] * x.cached(load.doubled),
    "never changes": lambda load, x: x[load.bias],
}


def storm_and_bias(kind):
    storm, bias = mw.Yearly(mw.Gumbel(location=5, scale=2)), mw.Lognormal(mean=1, cov=0.2)
    variables = {"S": storm, "B": bias, "age": mw.Age()}
    return {
        "distribution": storm,
        "formula": mw.Formula("where(S > 8, 2 * S, S) + B", {"S": storm, "B": bias}),
        "formula of the age": mw.Formula("S * B + age", variables),
        "conditional": mw.Yearly(mw.conditional(mw.Normal, mean=storm, std=bias)),
    }[kind], bias


@pytest.mark.parametrize("physics", PHYSICS)
@pytest.mark.parametrize("kind", ["distribution", "formula", "formula of the age", "conditional"])
@given(years=st.integers(1, 9), points=st.integers(1, 5), seed=st.integers(0, 99))
def test_all_years_together_give_the_margin_of_each_in_turn(kind, physics, years, points, seed):
    state = mw.Overload(Load(*storm_and_bias(kind), PHYSICS[physics]), Strength(), years=years)
    together, in_turn = mw.Problem(state), mw.Problem(InYears(state, range(years)))
    u = np.random.default_rng(seed).standard_normal((points, together.dimension))
    assert together.margin(u) == pytest.approx(in_turn.margin(u), rel=1e-12)
    assert together.steps(u)[1] == pytest.approx(in_turn.steps(u)[1], rel=1e-12)


@pytest.mark.parametrize(
    ("physics", "calls"),
    [("plain", [7, 28]), ("never changes", [7]), ("has cached physics", ["doubled", *[7] * 5])],
)
def test_a_load_is_never_evaluated_at_more_points_than_year_by_year(physics, calls):
    load = Load(*storm_and_bias("distribution"), PHYSICS[physics])
    problem = mw.Problem(mw.Overload(load, Strength(), years=5))
    problem.margin(np.zeros((7, problem.dimension)))
    assert load.calls == calls


def test_a_costly_overload_is_still_learnt_as_a_function_of_one_year():
    state = mw.Overload(Load(*storm_and_bias("distribution"), plain), Strength(), years=5)
    (member,) = mw.Problem(state).decomposition().members
    assert (member.columns.shape, member.yearly) == ((5, 2), True)


@pytest.mark.parametrize("checked", [range(3, 5), range(4, 5)])
def test_a_window_of_years_has_a_small_branch_for_each(checked):
    problem = mw.Problem(InYears(storms(5), checked))
    branches = problem.branches()
    assert [branch.columns.tolist() for branch in branches] == [[0, 1 + k] for k in checked]
    assert [branch.year for branch in branches] == list(range(1, len(checked) + 1))
    u = np.random.default_rng(0).standard_normal((20, problem.dimension))
    least = np.min([branch.margin(u[:, branch.columns]) for branch in branches], axis=0)
    assert least == pytest.approx(problem.margin(u))
