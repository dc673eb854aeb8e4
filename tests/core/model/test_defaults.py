"""Each component draws its own random default, and shares only what it is given."""

import copy
import pickle

import attrs
import pytest
from scipy import special, stats

import moorwise as mw
from moorwise_extremes import AnnualMaximum

BIAS = mw.Normal(mean=1, std=0.1)
ONE, TWO = special.ndtr(-3), 1 - special.ndtr(3) ** 2


def part_with(default):
    @attrs.frozen
    class Part:
        bias: mw.Real = mw.quantity(default=default, doc="Bias")

        def strength(self, x, age):
            return 1e4 * x[self.bias]

    return Part


@attrs.frozen
class Part(part_with(BIAS)):
    pass


def pf_of_series(*parts):
    load = AnnualMaximum(tension=7000)
    return mw.solve(mw.Series([mw.Overload(load, part) for part in parts]), solver="form").pf


@pytest.mark.parametrize(
    "default",
    [
        BIAS,
        stats.norm(1, 0.1),
        {"distribution": "normal", "mean": 1, "std": 0.1},
        mw.Formula("1 + u / 10", {"u": mw.Normal(mean=0, std=1)}),
        attrs.Factory(lambda: mw.Normal(mean=1, std=0.1)),
    ],
    ids=["object", "scipy", "table", "formula", "factory"],
)
def test_a_random_default_is_each_instances_own(default):
    cls = part_with(default)
    first = cls()
    second = attrs.evolve(first)
    for pair in ((first, cls()), (first, second), (second, attrs.evolve(second))):
        assert pf_of_series(*pair) == pytest.approx(TWO, rel=1e-2)


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda part: pickle.loads(pickle.dumps(part))])
def test_a_default_is_still_known_for_one_after_a_round_trip(twin):
    part = twin(Part())
    assert pf_of_series(part, attrs.evolve(part)) == pytest.approx(TWO, rel=1e-2)


def test_what_is_given_by_hand_stays_shared():
    first = Part()
    second = Part(first.bias)
    for pair in ((first, second), (first, attrs.evolve(second)), (Part(BIAS), Part(BIAS))):
        assert pf_of_series(*pair) == pytest.approx(ONE, rel=1e-2)


def test_a_copy_keeps_a_default_that_has_been_correlated():
    part, load = Part(), mw.Normal(mean=7000, std=1000)
    pair = mw.Correlation(part.bias, load, 0.5)
    state = mw.Overload(AnnualMaximum(tension=load), attrs.evolve(part))
    assert mw.solve(state, correlations=[pair], solver="form").beta == pytest.approx(3)
