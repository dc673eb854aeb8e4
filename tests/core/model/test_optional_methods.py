"""A class may use the name of an optional method for something else."""

import attrs
import pytest
from scipy.special import ndtr

import moorwise as mw
from moorwise.testing import verify
from moorwise_extremes import AnnualMaximum


@attrs.frozen
class Bar:
    """A bar."""

    mbl: mw.Real = mw.quantity("kN", doc="Strength")

    def strength(self, x, age):
        return x[self.mbl]


@attrs.frozen
class WithFields(Bar):
    """A bar whose fields have the names of optional methods."""

    steps: float = mw.number(default=10, doc="Load steps")
    characteristic_strength: float = mw.number("kN", default=9000, doc="Specified strength")


@attrs.frozen
class WithHelpers(Bar):
    """A bar whose helpers have the names of optional methods, or nearly."""

    def steps(self):
        return 10

    def characteristic_strength(self):
        return 9000

    def source(self):
        return "a handbook"

    def warnings(self, x):
        return {f"from {self.source()}": False}


@attrs.frozen
class Slip(Bar):
    """A bar whose steps lack the age."""

    def steps(self, x):
        return [x[self.mbl] - 9000]


def solved(cls):
    bar = cls(mw.Normal(mean=10000, std=1000))
    return bar, mw.solve(mw.Overload(AnnualMaximum(tension=7000), bar), solver="form")


@pytest.mark.parametrize("cls", [WithFields, WithHelpers])
def test_fields_and_helpers_are_not_taken_for_optional_methods(cls):
    bar, result = solved(cls)
    assert (result.pf, list(result.doubts)) == (pytest.approx(ndtr(-3)), [])
    verify(bar)


def test_an_optional_method_that_lacks_an_argument_is_pointed_out():
    bar, result = solved(Slip)
    assert list(result.doubts) == ["Slip.steps is not used: it must take (x, age)"]
    with pytest.raises(AssertionError, match=r"Slip\.steps is not used"):
        verify(bar)


def test_a_helper_named_steps_that_gives_a_number_is_left_alone():
    @attrs.frozen
    class Staged(Bar):
        def steps(self, x, age):
            return int(age // 5)

    state = mw.Overload(AnnualMaximum(tension=7000), Staged(mw.Normal(mean=10000, std=1000)))
    assert mw.solve(state).pf == pytest.approx(ndtr(-3), rel=0.1)
