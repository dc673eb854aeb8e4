"""A plugin's curve whose two slopes do not meet."""

import math

import attrs
import pandas as pd
import pytest
from scipy import integrate, stats

import moorwise as mw
from moorwise.testing import verify
from moorwise_fatigue import Fatigue, StressHistogram, WeibullRanges

KNEE, LOG_K2 = 50.0, 15.4
BINS = {"range [MPa]": [20, 49.9, 50, 120], "cycles per year": [1e6, 1e5, 5e4, 1e3]}


@attrs.frozen
class Stepped:
    """A weld whose slopes would meet if log_k were 12."""

    log_k: mw.Real = mw.quantity(doc="Intercept of the first slope")
    _u: mw.Real = mw.inner(lambda _: mw.Normal(mean=0, std=1), doc="Scatter")

    def curve(self, x, *, design):
        slopes = {"m": 3, "log_k": x[self.log_k], "knee": KNEE, "m2": 5, "log_k2": LOG_K2}
        curve = mw.Curve(measure="stress", sigma=0.2, **slopes)
        return curve if design else curve.shifted(0.2 * (2 + x[self._u]))


def per_cycle(size, log_k):
    return size**3 / 10**log_k if size >= KNEE else size**5 / 10**LOG_K2


def weibull(log_k):
    density = stats.weibull_min(0.9, scale=12).pdf
    sides = (
        integrate.quad(lambda s: 5e6 * density(s) * per_cycle(s, log_k), *ends)[0]
        for ends in ((0, KNEE), (KNEE, math.inf))
    )
    return WeibullRanges(cycles_per_year=5e6, stress_scale=12, shape=0.9), sum(sides)


def histogram(log_k):
    damage = sum(n * per_cycle(size, log_k) for size, n in zip(*BINS.values(), strict=True))
    return StressHistogram(file=pd.DataFrame(BINS)), damage


@pytest.mark.parametrize("log_k", [11.5, 12.5])
@pytest.mark.parametrize("make", [weibull, histogram])
def test_the_damage_has_the_step_and_one_doubt(make, log_k):
    load, yearly = make(log_k)
    result = mw.solve(Fatigue(load, Stepped(log_k), years=5, miner_sum=1), solver="form")
    assert result.details["damage"] == pytest.approx(5 * yearly)
    assert result.beta == pytest.approx(2 - math.log10(5 * yearly) / 0.2)
    (doubt,) = result.doubts
    assert "apart at the knee" in doubt


def test_a_sweep_doubts_only_the_points_with_a_step():
    load, _ = weibull(12)
    table = mw.sweep(
        lambda log_k: Fatigue(load, Stepped(log_k), years=5),
        {"log_k": [11.5, 11.95, 12, 12.5]},
        solver="form",
    )
    assert ["knee" in doubts for doubts in table["doubts"]] == [True, False, False, True]


def test_a_deliberate_step_conforms():
    verify(Stepped(11.5))
