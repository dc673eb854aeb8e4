"""Natural mistakes in a user's component end in an error or a doubt that says what to write."""

import math

import attrs
import numpy as np
import pytest

import moorwise as mw
from moorwise_chain import Chain
from moorwise_extremes import AnnualMaximum, LongTermExtreme
from moorwise_fatigue import Fatigue, WeibullRanges
from moorwise_mcs import MonteCarlo

LOAD = AnnualMaximum(tension=mw.Normal(mean=6000, std=800))
WAVES = WeibullRanges(cycles_per_year=5e6, stress_scale=5, shape=1)


def overload(strength):
    @attrs.frozen
    class Part:
        a: mw.Real = mw.quantity("kN", doc="One part")
        b: mw.Real = mw.quantity("kN", doc="The other")

        def strength(self, x, age):
            return strength(self, x)

    return mw.Overload(LOAD, Part(mw.Normal(mean=1e4, std=500), mw.Normal(mean=1.1e4, std=500)))


@attrs.frozen(kw_only=True)
class OwnYears(mw.LimitState):
    years: float = mw.number("year", doc="Period")
    life: mw.Real = mw.quantity(default=mw.Normal(mean=25, std=5), doc="Life")

    def margin(self, x, years):
        return x[self.life] - self.years


@pytest.mark.parametrize("within", [lambda state: state, lambda state: mw.Series([state])])
@pytest.mark.parametrize(
    ("strength", "says"),
    [
        (lambda s, x: np.min([x[s.a], x[s.b]]), "Part mixes up the points"),
        (lambda s, x: x[s.a] * (0.6 if np.all(x[s.b] < 9000) else 1), "mixes up"),
        (lambda s, x: x[s.a] * (0.6 if np.any(x[s.b] < 9000) else 1), "mixes up"),
        (lambda s, x: x[s.a] if x[s.b] > 0 else 0, r"in_a_solve.py, line \d+\): .*np.where"),
        (lambda s, x: min(x[s.a], x[s.b]), "np.minimum"),
        (lambda s, x: np.min([x[s.a], 9000]), "np.minimum"),
        (lambda s, x: math.exp(np.log(x[s.a])), "np.exp"),
        (lambda s, x: 0.9 * s.a, r"x\[self.field\]"),
        (lambda s, x: s.a, r"x\[self.field\]"),
        (lambda s, x: np.where(x[s.a] > 0, s.a, s.b), r"x\[self.field\]"),
        (lambda s, x: None, "returns nothing"),
    ],
)
def test_a_mistake_is_refused_with_what_to_write(strength, says, within):
    with pytest.raises(mw.InputError, match=says):
        mw.solve(within(overload(strength)), solver="form")


def test_a_missing_return_is_found_before_a_limit_state_uses_it():
    class Weld:
        def curve(self, x, *, design):
            mw.Curve(measure="stress", m=3, log_k=12)

    with pytest.raises(mw.InputError, match=r"Weld\.curve returns nothing"):
        Fatigue(WAVES, Weld(), years=20)


def test_a_sound_model_may_take_shortcuts_and_refuse_the_far_tails():
    def strength(self, x):
        if np.any(x[self.b] > 13500):
            raise ValueError("outside the table")
        return x[self.a] if np.all(x[self.a] < x[self.b]) else np.minimum(x[self.a], x[self.b])

    assert mw.solve(overload(strength), solver="form").beta == pytest.approx(4.24, abs=0.01)


@pytest.mark.parametrize("budget", [50, 400, 5000])
def test_the_check_keeps_within_max_evaluations(budget):
    points = []

    def strength(self, x):
        points.extend([len(x[self.a])] if np.ndim(x[self.a]) else [])
        return x[self.a] - 4000

    result = mw.solve(overload(strength), solver=MonteCarlo(max_evaluations=budget))
    assert sum(points) == result.evaluations <= budget


@pytest.mark.parametrize("spare", [0, 30, 200])
def test_the_check_leaves_room_for_the_samples_asked_for(spare):
    solver = MonteCarlo(samples=5000, max_evaluations=5000 + spare)
    result = mw.solve(overload(lambda self, x: x[self.a] - 4000), solver=solver)
    assert 5000 <= result.evaluations <= 5000 + spare


def test_built_in_components_are_not_checked_again():
    state = mw.Overload(LOAD, Chain(mbl=7000))
    assert mw.solve(state, solver=MonteCarlo(samples=1000)).evaluations == 1000


def test_a_margin_that_reads_its_own_years_is_refused_for_another_period():
    result = mw.solve(OwnYears(years=10), solver="form")
    assert result.beta == pytest.approx(3)
    assert "self.years" in result.doubts[0]
    with pytest.raises(mw.InputError, match=r"self\.years"):
        mw.solve(mw.Series([OwnYears(years=10)], years=20), solver="form")
    with pytest.raises(mw.InputError, match=r"self\.years"):
        mw.life(OwnYears(years=10), years=20, solver="form")


@pytest.mark.parametrize(
    ("scatter", "second", "says"), [(0, 0, "does not scatter"), (0.3, 0, "knee"), (0.3, 0.3, "")]
)
def test_a_curve_must_draw_the_scatter_that_it_states(scatter, second, says):
    @attrs.frozen
    class Weld:
        _u: mw.Real = mw.inner(lambda _: mw.Normal(mean=0, std=1), doc="Scatter")

        def curve(self, x, *, design):
            u = 0 if design else x[self._u]
            slopes = {"log_k": 11.5 + scatter * u, "log_k2": 13.5 + second * u}
            return mw.Curve(measure="stress", m=3, m2=5, knee=10, sigma=0.3, **slopes)

    doubts = " ".join(mw.solve(Fatigue(WAVES, Weld(), years=20), solver="form").doubts)
    assert says in doubts if says else not doubts


def test_a_system_lists_what_is_shared_and_warns_of_separate_storms():
    storm = LongTermExtreme(mpm_100=10393, mpm_10000=13979, gumbel_a_100=17, gumbel_a_10000=15)

    def solve(system, other):
        members = [mw.Overload(load, Chain(mbl=14000)) for load in (storm, other)]
        return mw.solve(system(members), solver="form")

    same, apart = solve(mw.Series, storm), solve(mw.Series, attrs.evolve(storm))
    shared = [f"members.1.load.{name}" for name in ("mpm", "short_term", "model_error")]
    assert same.details["shared_variables"] == dict.fromkeys(shared, "all members")
    assert "separate storms" not in " ".join(same.warnings)
    assert "shared_variables" not in apart.details
    assert "separate storms" in " ".join(set(apart.warnings) - set(apart.doubts))
    assert "separate storms" in " ".join(solve(mw.Parallel, attrs.evolve(storm)).doubts)


def test_a_change_in_place_is_doubted():
    def strength(self, x):
        left = x[self.a]
        left *= 0.98
        return left

    assert "in place" in mw.solve(overload(strength), solver="form").doubts[0]
