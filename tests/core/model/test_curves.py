import attrs
import numpy as np
import pytest

import moorwise as mw

LOG_K2 = 12 + 2 * np.log10(50)


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"m2": 5, "knee": 50}, "log_k2: is missing"),
        ({"m2": 5, "log_k2": LOG_K2}, "knee: is missing"),
        ({"knee": np.array([50.0, 60.0])}, "m2: is missing"),
        ({"m2": 5, "log_k2": LOG_K2, "knee": 1e7}, "apart at the knee"),
        ({"m2": 5, "log_k2": LOG_K2 + 1.2, "knee": 50}, "1.2 decades"),
        ({"m": -3}, "m: must be above 0"),
        ({"sigma": -0.2}, "sigma: must be at least 0"),
        ({"measure": "Stress"}, "did you mean 'stress'"),
        ({"tested": (100, 10)}, "tested"),
        ({"log_k": None}, "needs both"),
        ({"log_k": mw.Normal(mean=12, std=0.2)}, r"x\[self.field\]"),
    ],
)
def test_an_incomplete_or_contradictory_curve_is_refused(keys, says):
    with pytest.raises(mw.InputError, match=says):
        mw.Curve(**{"measure": "stress", "m": 3, "log_k": 12} | keys)


@pytest.mark.parametrize(
    ("step", "knee", "doubted"),
    [(0, 50, False), (0.05, 50, False), (0.2, 50, True), (-0.2, 50, True)],
)
def test_slopes_that_miss_at_the_knee_are_doubted_until_they_meet(step, knee, doubted):
    curve = mw.Curve(measure="stress", m=3, log_k=12, m2=5, log_k2=LOG_K2 + step, knee=knee)
    doubts = [text for text, applies in curve.shifted(1).warnings.items() if applies]
    assert [isinstance(doubt, mw.Doubt) for doubt in doubts] == [True] * doubted
    assert not any(attrs.evolve(curve, log_k2=LOG_K2, knee=50).warnings.values())


def test_a_named_curve_has_its_knee_where_the_slopes_cross_and_its_mean_two_sigma_up():
    keys = {"measure": "stress", "m": 3, "log_k": 12, "sigma": 0.2, "source": "", "m2": 5}
    mean = mw.NamedCurve(**keys, log_k2=LOG_K2).curve(mw.Sample(), design=False, scatter=0.0)
    assert (mean.knee, mean.log_k, mean.log_k2) == pytest.approx((50, 12.4, LOG_K2 + 0.4))
    with pytest.raises(mw.InputError, match="second slope"):
        mw.NamedCurve(**keys)
