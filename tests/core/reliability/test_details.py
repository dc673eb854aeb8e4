import attrs
import pytest
from scipy import stats

import moorwise as mw


@attrs.frozen
class Described(mw.LimitState):
    load: mw.Real = mw.quantity(doc="Load")
    years = 1

    def margin(self, x, years):
        return 3 - x[self.load]

    def failure_details(self, x, weights, years):
        return {"load_at_failure": mw.Measured(weights @ x[self.load], "kN")}


@pytest.mark.parametrize(
    ("solver", "exact"), [("auto", stats.norm.pdf(3) / stats.norm.sf(3)), ("form", 3)]
)
def test_a_limit_state_may_describe_its_failures(solver, exact):
    result = mw.solve(Described(mw.Normal(mean=0, std=1)), solver=solver)
    assert result.details["load_at_failure"] == pytest.approx(exact, rel=0.005)
    assert result.units["load_at_failure"] == "kN"


def test_a_third_partys_own_words_are_not_taken_for_a_code_check():
    @attrs.frozen
    class Checked(mw.FormulaLimitState):
        def details(self, x):
            return {"design_check": False}

    member = Checked(mw.Formula("3 - a", {"a": mw.Normal(mean=0, std=1)}))
    alone = mw.solve(member, solver="form")
    assert (alone.details["design_check"], alone.design_check) == (False, None)
    assert mw.solve(mw.Series([member]), solver="form").design_check is None
