"""One object is one random variable: it cannot be changed, merged by chance, or lost in a repr."""

import copy
import functools
import pickle

import attrs
import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import moorwise as mw
from cases import LINEAR
from moorwise_chain import Chain
from moorwise_extremes import AnnualMaximum, LongTermExtreme


class Shifted(mw.Distribution):
    def __init__(self, centre):
        self.centre = centre

    @functools.cached_property
    def offset(self):
        return self.centre

    def from_normal(self, u):
        self._last = u
        return self.offset + u

    def to_normal(self, x):
        return x - self.centre


class ClassCitation(Shifted):
    source = "a handbook"


class PropertyCitation(Shifted):
    source = property(lambda self: "a handbook")


class Attribute(Shifted):
    def __init__(self, centre, source=mw.Normal(mean=0, std=1)):  # noqa: B008
        super().__init__(centre)
        self.source = source


def beta(subject, **options):
    return mw.solve(subject, solver="form", **options).beta


def pasted(thing):
    kinds = {cls.__name__: cls for cls in (Chain, AnnualMaximum, LongTermExtreme, Shifted)}
    return eval(repr(thing), {n: getattr(mw, n) for n in mw.__all__} | kinds | {"scipy": scipy})


@pytest.mark.parametrize("cls", [Shifted, ClassCitation, PropertyCitation, Attribute])
def test_two_objects_are_two_variables_whatever_their_source(cls):
    assert beta(mw.Formula("4 - a - b", {"a": cls(0), "b": cls(0)})) == pytest.approx(4 / 2**0.5)


@pytest.mark.parametrize("made", [mw.Normal(mean=0, std=1), Shifted(1)])
@pytest.mark.parametrize("name", ["scale", "centre", "mean", "cov"])
def test_a_distribution_cannot_be_changed(made, name):
    for each in (made, copy.deepcopy(made), pickle.loads(pickle.dumps(made))):
        with pytest.raises(mw.InputError, match="cannot be changed"):
            setattr(each, name, 2.0)


def test_a_distribution_may_set_its_own_attributes_at_any_time():
    class Lazy(Shifted):
        def from_normal(self, u):
            self.table = getattr(self, "table", 2.0)
            return self.centre + self.table * u

    case = mw.Case(LINEAR).changed({"variables.R": Lazy(20)})
    assert beta(*case.limit_states.values()) == pytest.approx(10 / 6.25**0.5)


def test_a_class_method_may_set_attributes_of_what_it_makes():
    class Fitted(Shifted):
        @classmethod
        def fit(cls, values):
            made = cls(np.mean(values))
            made.count = len(values)
            return made

    assert Fitted.fit([1, 2, 3]).count == 3


def test_a_subclass_may_build_on_a_copy_of_itself():
    moved = copy.copy(Shifted(1))
    moved.centre = 5
    assert (moved.mean, repr(moved)) == (pytest.approx(5), "Shifted(centre=5, offset=5)")


@pytest.mark.parametrize(
    "slip", [lambda d: 2 * d, lambda d: d > 0, np.exp, float, lambda d: np.ones(2) - d]
)
def test_arithmetic_on_a_distribution_says_what_to_write(slip):
    with pytest.raises(mw.InputError, match=r"x\[self.field\]"):
        slip(mw.Normal(mean=0, std=1))


@pytest.mark.parametrize("make", [mw.Normal, lambda mean, std: scipy.stats.norm(mean, std)])
def test_a_case_keeps_its_correlations_off_the_callers_objects(make):
    mine = {"R": make(mean=20, std=2), "S": make(mean=10, std=1.5)}
    case = mw.Case(f'{LINEAR}\n[[correlations]]\nbetween = ["R", "S"]\nrho = 0.5')
    for _ in range(2):
        state = case.changed({f"variables.{k}": v for k, v in mine.items()}).limit_states["margin"]
        assert beta(mw.Series([attrs.evolve(state)])) == pytest.approx(10 / 3.25**0.5)
    assert beta(mw.Formula("R - S", mine)) == pytest.approx(4)
    # They are still the caller's variables.
    assert beta(mw.Formula("g - R + 16", {"g": state.g, **mine})) == pytest.approx(4)
    assert "without its case's correlations" in repr(state)


@given(st.floats(1e-3, 1e9), st.floats(0.01, 0.9), st.sampled_from(["Normal", "Weibull", "Gamma"]))
def test_a_distributions_repr_keeps_every_digit(mean, cov, family):
    made = mw.Truncated(getattr(mw, family)(mean=np.float64(mean), cov=cov), lower=mean / 2)
    assert pasted(made).from_normal(np.array(3.0)) == made.from_normal(np.array(3.0))


def test_a_repr_gives_the_same_result_with_the_same_things_shared():
    storm = LongTermExtreme(mpm_100=10393, mpm_10000=13979, gumbel_a_100=17, gumbel_a_10000=15)
    steel, shift = scipy.stats.norm(15000, 600), Shifted(0.0)
    table = {"distribution": "normal", "mean": mw.Normal(mean=16e3, std=300), "std": 500}
    chains = [Chain(mbl=steel), Chain(mbl=steel, segments=9), Chain(mbl=table | {"lower": 0})]
    tension = mw.Yearly(mw.conditional(mw.Gumbel, location=shift, scale=1))
    g = mw.Formula("9 - T - s", {"T": tension, "s": shift})
    for state in (
        mw.Series([mw.Overload(storm, chain) for chain in chains], target_pf=1e-3),
        mw.FormulaLimitState(mw.Formula("g - age", {"g": g, "age": mw.Age()}), years=2),
        g,
    ):
        again, first = (mw.solve(each, solver="form") for each in (pasted(state), state))
        assert (again.pf, again.importance) == (first.pf, first.importance)
    assert repr(pasted(chains[0])) == repr(chains[0])


def test_formulas_nest_up_to_a_stated_depth():
    g = mw.Normal(mean=3, std=1)
    for _ in range(200):
        g = mw.Formula("g + 0", {"g": g})
    assert beta(g) == pytest.approx(3)
    with pytest.raises(mw.InputError, match="nested over 200 deep"):
        mw.Formula("g + 0", {"g": g})
