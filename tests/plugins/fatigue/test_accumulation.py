"""Curves that depend on age and on mean tension, and the loads that carry a mean."""

import math

import attrs
import numpy as np
import pandas as pd
import pytest

import moorwise as mw
from moorwise import Curve, InputError, Sample
from moorwise.units import SECONDS_PER_YEAR
from moorwise_fatigue import (
    Fatigue,
    SpectralTension,
    TensionHistogram,
    TensionPSD,
    WeibullRanges,
    figures,
    rank_hot_spots,
)
from moorwise_records import TensionRecords
from moorwise_wire import Wire

TABLE = {
    "sea state": ["calm", "calm", "storm", "storm"],
    "probability": [0.9, 0.9, 0.1, 0.1],
    "range [kN]": [300, 800, 800, 1500],
    "cycles per year": [1e6, 1e4, 1e5, 1e3],
    "mean tension [kN]": [1000, 1000, 3000, 4000],
}


@attrs.frozen
class Rod:
    """Loses 2% of its strength a year, and has Goodman's correction, a knee and a limit."""

    def curve(self, x, *, design):
        knee = {"knee": 0.1, "m2": 5, "log_k2": 1, "endurance_limit": 0.04, "tested": (0.1, 1)}
        return Curve(measure="tension", m=3, log_k=3, reference=10_000, **knee)

    def curve_at_age(self, x, curve, age):
        return attrs.evolve(curve, reference=curve.reference * 0.98**age)

    def curve_at_mean(self, x, curve, mean_tension):
        return attrs.evolve(curve, reference=curve.reference * (1 - mean_tension / 10_000))


def rod_damage(years):
    """Each row's R and damage in each year, cycle by cycle."""
    for start in range(math.ceil(years)):
        length = min(1, years - start)
        for state, share, size, cycles, mean in zip(*TABLE.values(), strict=True):
            r = size / (10_000 - mean) / 0.98 ** (start + length / 2)
            rate = r**3 / 1000 if r >= 0.1 else r**5 / 10 * (r >= 0.04)
            yield state, r, length * share * cycles * rate


def histogram(table=TABLE, **keys):
    return TensionHistogram(file=pd.DataFrame(table), **keys)


def strand(**keys):
    return Wire(breaking_strength=10_000, fatigue_curve="api-spiral", **keys)


def strand_damage(cycles, size, mean):
    return cycles * (size / 10_000) ** 5.05 / 10 ** (3.25 - 3.43 * mean / 10_000)


def details(load, capacity, years=1):
    return Fatigue(load, capacity, years=years).details(Sample())


@pytest.mark.parametrize("years", [0.25, 1, 12.5, 30])
def test_a_plugins_curve_follows_both_age_and_mean(years):
    found, rows = details(histogram(), Rod(), years), list(rod_damage(years))
    total = sum(damage for *_, damage in rows)
    assert found["damage"] == pytest.approx(total)
    storm = sum(damage for state, _, damage in rows if state == "storm")
    assert found["damage_by_sea_state"] == pytest.approx({"calm": total - storm, "storm": storm})
    untested = sum(damage for _, r, damage in rows if r < 0.1)
    assert found["share_of_damage_untested"] == pytest.approx(untested / total)
    life = float(found["design_life_years"].value)
    assert sum(damage for *_, damage in rod_damage(life)) == pytest.approx(1, rel=2e-3)


def test_the_figure_shares_out_the_damage_of_all_years():
    state = Fatigue(histogram(), Rod(), years=30, miner_sum=mw.Lognormal(mean=3, cov=0.3))
    figure = figures.damage_by_range(mw.Solved(state, mw.solve(state, solver="form"), "rod"))
    bars = [bar.get_height() for bar in figure.axes[0].containers[0]]
    rows = list(rod_damage(30))
    smallest = sum(row[2] for row in rows[::4]) / sum(row[2] for row in rows)
    assert sum(bars) == pytest.approx(100)
    assert next(bar for bar in bars if bar) == pytest.approx(100 * smallest)


def test_a_slope_that_depends_on_the_mean_is_refused():
    class Steeper(Rod):
        def curve_at_mean(self, x, curve, mean_tension):
            return attrs.evolve(curve, endurance_limit=0.01)

    with pytest.raises(InputError, match="must leave its slopes"):
        Fatigue(histogram(), Steeper(), years=1)


def test_parts_that_are_not_the_whole_spectrum_are_doubted():
    class Partial(TensionHistogram):
        def cycles_by_mean(self, x):
            return super().cycles_by_mean(x)[1:]

    state = Fatigue(Partial(file=pd.DataFrame(TABLE)), strand(), years=1)
    assert any("do not add up" in text for text, on in state.warnings(Sample()).items() if on)


def test_a_subclass_that_overrides_its_spectrum_alone_has_that_spectrum_used():
    class Doubled(TensionHistogram):
        def spectrum(self, x):
            return super().spectrum(x).times(2)

    wire = strand(mean_tension=2000, fatigue_sigma=0.2)
    result = mw.solve(Fatigue(Doubled(file=pd.DataFrame(TABLE)), wire, years=1), solver="form")
    rows = zip(*TABLE.values(), strict=True)
    expected = sum(strand_damage(p * n, 2 * size, 2000) for _, p, size, n, _ in rows)
    assert result.details["damage"] == pytest.approx(expected)
    assert any("Doubled overrides spectrum" in doubt for doubt in result.doubts)


def test_wire_takes_the_mean_of_each_row():
    rows = zip(*TABLE.values(), strict=True)
    expected = sum(strand_damage(p * n, size, mean) for _, p, size, n, mean in rows)
    result = mw.solve(Fatigue(histogram(), strand(fatigue_sigma=0.2), years=1), solver="form")
    assert result.details["damage"] == pytest.approx(expected)
    assert not result.warnings
    mean = (3.25 - result.details["curve_log_k_design"]) / 3.43 * 10_000
    without = {name: cells for name, cells in TABLE.items() if "mean" not in name}
    equivalent = details(histogram(without), strand(mean_tension=mean))
    assert equivalent["damage"] == pytest.approx(expected)
    assert sum(equivalent["damage_by_sea_state"].values()) == pytest.approx(expected)


def test_a_rainflow_matrix_may_repeat_a_range_at_another_mean():
    load = histogram({"range [kN]": [500] * 2, "cycles per year": [1e5] * 2, "Mean (MN)": [1, 2]})
    assert not load.warnings(Sample())
    expected = strand_damage(1e5, 500, 1000) + strand_damage(1e5, 500, 2000)
    assert details(load, strand())["damage"] == pytest.approx(expected)


def test_each_hot_spot_has_its_own_means():
    table = {
        "hot spot": ["a", "b", "b"],
        "range [kN]": [900, 800, 700],
        "cycles per year": [1e6] * 3,
        "pull [kN]": [1000, 4000, 2000],
    }
    state = Fatigue(histogram(table, mean_column="pull"), strand(), years=1)
    ranked = rank_hot_spots(state, solver="form").table
    b = strand_damage(1e6, 800, 4000) + strand_damage(1e6, 700, 2000)
    assert list(ranked["hot_spot"]) == ["b", "a"]
    assert list(ranked["damage"]) == pytest.approx([b, strand_damage(1e6, 900, 1000)])


@pytest.mark.parametrize(
    "heading, means, cause",
    [
        ("mean tension", [2000, 2000], "has no unit"),
        ("mean tension [% MBL]", [20, 20], "cannot be converted"),
        ("mean tension [kN]", [None, None], "is empty"),
        ("mean tension [kN]", [2000, ""], "is empty"),
        ("mean tension [kN]", [2000, -1], "negative"),
        ("mean load [kN]", ["high", "low"], "high"),
    ],
)
def test_a_mean_that_cannot_be_read_gives_way_to_the_capacitys_own(heading, means, cause):
    table = {"sea state": ["a", "b"], "probability": 0.5, "range [kN]": 500}
    table |= {"cycles per year": 1e5, heading: means}
    load = histogram(table)
    for keys, mean in (({"mean_tension": 2500}, 2500), ({}, 3000)):
        result = mw.solve(Fatigue(load, strand(**keys), years=1), solver="form")
        half = strand_damage(5e4, 500, mean)
        assert result.details["damage"] == pytest.approx(2 * half)
        assert result.details["damage_by_sea_state"] == pytest.approx({"a": half, "b": half})
        (doubt,) = result.doubts
        assert f"column '{heading.split(' [')[0]}'" in doubt
        assert cause in doubt
    dnv = Wire(breaking_strength=1e4, diameter=100, fatigue_curve="dnv-spiral")
    assert not mw.solve(Fatigue(load, dnv, years=1), solver="form").doubts
    with pytest.raises(InputError, match=cause):
        histogram(table, mean_column=heading)


def test_a_capacity_with_no_mean_of_its_own_names_the_column_that_cannot_be_read():
    class Needy(Rod):
        def curve_at_mean(self, x, curve, mean_tension):
            if mean_tension is None:
                raise InputError("needs a mean")
            return curve

    load = histogram({"range [kN]": [500], "cycles per year": [1e5], "mean tension": [2]})
    with pytest.raises(InputError, match="'mean tension': has no unit"):
        Fatigue(load, Needy(), years=1)


@pytest.mark.parametrize("spot, highest", [("a", 3000), ("b", 600)])
def test_many_means_are_grouped_on_the_safe_side(spot, highest):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "hot spot": np.repeat(["a", "b"], 1000),
            "sea state": np.tile(["w", "x", "y", "z"], 500),
            "probability": 0.25,
            "range [kN]": rng.uniform(100, 900, 2000),
            "cycles per year": 1000,
            "mean tension [kN]": rng.uniform(0, np.repeat([3000, 600], 1000)),
        }
    )
    table["exact"] = strand_damage(250, table["range [kN]"], table["mean tension [kN]"])
    exact = table[table["hot spot"] == spot].groupby("sea state")["exact"].sum()
    means = []

    class Counting(Wire):
        def curve_at_mean(self, x, curve, mean_tension):
            means.append(mean_tension)
            return super().curve_at_mean(x, curve, mean_tension)

    wire = Counting(breaking_strength=10_000, fatigue_curve="api-spiral")
    state = Fatigue(histogram(table.drop(columns="exact"), hot_spot=spot), wire, years=1)
    found, most = state.details(Sample()), 10 ** (3.43 * highest / 200 / 10_000)
    assert 1 <= found["damage"] / exact.sum() <= most
    assert sum(found["damage_by_sea_state"].values()) == pytest.approx(found["damage"])
    assert all(1 <= found["damage_by_sea_state"][k] / exact[k] <= most for k in "wxyz")
    # The cost of a margin must not grow with the number of sea states.
    means.clear()
    state.margin(Sample(), 1)
    assert len(means) <= 201


def test_weibull_ranges_take_an_uncertain_mean():
    mean = mw.Normal(mean=2000, std=200)
    load = WeibullRanges(cycles_per_year=1e6, scale=300, shape=1, mean_tension=mean)
    result = mw.solve(Fatigue(load, strand(), years=1, miner_sum=1), solver="form")
    design = math.gamma(6.05) * strand_damage(1e6, 300, 2000)
    beta = (0.4 - math.log10(design)) / math.hypot(0.2, 3.43 * 0.02)
    assert result.beta == pytest.approx(beta, rel=1e-4)


def test_spectral_tables_have_a_mean_for_each_sea_state():
    bands = {"probability": [0.75, 0.25], "LF std [kN]": 0, "LF period [s]": 100}
    bands |= {"WF std [kN]": [50, 90], "WF period [s]": 8, "mean tension [kN]": [1000, 2500]}
    cycles = SECONDS_PER_YEAR / 8 * math.gamma(1 + 5.05 / 2)
    expected = strand_damage(0.75 * cycles, 50 * 8**0.5, 1000)
    expected += strand_damage(0.25 * cycles, 90 * 8**0.5, 2500)
    load = SpectralTension(file=pd.DataFrame(bands))
    assert details(load, strand())["damage"] == pytest.approx(expected)


def test_a_spectrum_has_one_mean():
    def load(means):
        table = {"frequency [Hz]": [0.1, 0.11, 0.12], "PSD [kN^2/Hz]": [0, 1e6, 0]}
        return TensionPSD(file=pd.DataFrame(table | {"mean tension [kN]": means}))

    ratio = details(load(2000), strand())["damage"] / details(load(1000), strand())["damage"]
    assert ratio == pytest.approx(10**0.343)
    result = mw.solve(Fatigue(load([1000, 1000, 2000]), strand(), years=1), solver="form")
    assert result.details["damage"] == pytest.approx(details(load(3000), strand())["damage"])
    assert any("mean tension differs" in doubt for doubt in result.doubts)


def test_records_give_their_mean_unless_it_was_removed(tmp_path):
    records = []
    for name, mean, probability in (("calm", 1.5, 0.5), ("storm", 3.5, 0.3), ("dynamic", 0, 0.2)):
        time = np.arange(2001) * 5.0
        frame = pd.DataFrame({"time [s]": time, "T [MN]": mean + 0.2 * np.cos(np.pi * time / 5)})
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
        records.append({"file": tmp_path / f"{name}.csv", "probability": probability})
    found = details(TensionRecords(records=records, channel="T"), strand(mean_tension=1200))
    shares = ((0.5, 1500), (0.3, 3500), (0.2, 1200))
    expected = [strand_damage(p * SECONDS_PER_YEAR / 10, 400, mean) for p, mean in shares]
    assert list(found["damage_by_sea_state"].values()) == pytest.approx(expected)


def test_a_record_of_the_dynamic_part_does_not_lower_the_wires_mean(tmp_path):
    time = np.arange(2001) * 5.0
    frame = pd.DataFrame({"time [s]": time, "T [kN]": 250 + 200 * np.cos(np.pi * time / 5)})
    frame.to_csv(tmp_path / "dynamic.csv", index=False)
    load = TensionRecords(
        records=[{"file": tmp_path / "dynamic.csv", "probability": 1}], channel="T"
    )
    result = mw.solve(Fatigue(load, strand(mean_tension=2000), years=1), solver="form")
    expected = strand_damage(SECONDS_PER_YEAR / 10, 400, 2000)
    assert result.details["damage"] == pytest.approx(expected)
    assert any("pretension" in doubt for doubt in result.doubts)


@attrs.frozen
class Thinning:
    rate: mw.Real = mw.quantity(doc="Share of the strength that is lost in a year")

    def curve(self, x, *, design):
        return Curve(measure="tension", m=3, log_k=3, reference=10_000)

    def curve_at_age(self, x, curve, age):
        return attrs.evolve(curve, reference=curve.reference * (1 - x[self.rate] * age))


@pytest.mark.parametrize("scatter", [0, 0.002])
def test_only_a_fixed_rate_of_ageing_is_remembered_between_samples(scatter):
    rate = mw.Normal(mean=0.01, std=scatter) if scatter else 0.01
    load = WeibullRanges(
        cycles_per_year=1e6, scale=100, shape=1, factor=mw.Lognormal(mu=0, sigma=0.1)
    )
    state = Fatigue(load=load, capacity=Thinning(rate), miner_sum=1, years=20)
    state.margin(Sample(), 20)
    for years, u in [(20, 1), (20, -2), (10, 1), (20, 0)]:
        problem = mw.Problem(state, years=years)
        left = 1 - (0.01 + scatter * u) * (np.arange(years) + 0.5)
        damage = np.sum(1e6 * 6 * (100 * np.exp(0.1 * u) / (10_000 * left)) ** 3 / 1e3)
        assert problem.margin(np.full((2, problem.dimension), u)) == pytest.approx(-np.log(damage))
