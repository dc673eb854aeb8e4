import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moorwise import Doubt, Formula, InputError, Lognormal, Normal, Problem, Sample, solve
from moorwise_fatigue import Fatigue, SNCurve, StressHistogram, TensionHistogram, TNCurve

HEAD = "sea state,probability,stress range [MPa],cycles per year\n"
ROWS = "calm,0.9,10,1e6\ncalm,0.9,20,1e5\nstorm,0.1,20,1e6\nstorm,0.1,50,1e4\n"
CALM, STORM = 0.9 * (1e9 + 8e8) / 1e12, 0.1 * (8e9 + 1.25e9) / 1e12


@pytest.fixture
def load(tmp_path):
    def make(text, **keys):
        (tmp_path / "bins.csv").write_text(text, encoding="utf-8")
        return StressHistogram(file=tmp_path / "bins.csv", **keys)

    return make


def test_each_sea_state_counts_by_its_probability(load):
    result = solve(Fatigue(load(HEAD + ROWS), SNCurve(m=3, k=1e12), years=20), solver="form")
    assert result.details["damage"] == pytest.approx(20 * (CALM + STORM), rel=1e-6, abs=0)
    assert result.details["damage_by_sea_state"] == pytest.approx(
        {"calm": 20 * CALM, "storm": 20 * STORM}
    )
    assert not result.warnings


@pytest.mark.parametrize(
    "text, keys, times",
    [
        (HEAD + ROWS.replace("0.9", "90").replace("0.1", "10"), {}, 1),
        ((HEAD + ROWS).replace(",", ";").replace(".", ","), {}, 1),
        (HEAD.replace("MPa", "ksi") + ROWS, {}, 6.894757**3),
        (HEAD.replace(" [MPa]", "") + ROWS, {"unit": "kPa"}, 1e-9),
        (HEAD.replace("per year", "[1/year]") + ROWS, {}, 1),
        (HEAD.replace("per year", "(per hour)") + ROWS, {}, 8766),
        (HEAD.replace("per year", "[cycles/day]") + ROWS, {}, 365.25),
        (HEAD.replace(" per year", "") + ROWS, {"duration": "3 h"}, 2922),
        (HEAD.replace("year", "life") + ROWS, {"cycles_column": 4, "duration": "20 year"}, 0.05),
        (HEAD.replace("sea state", "Hs bin") + ROWS, {"sea_state_column": "Hs bin"}, 1),
        (HEAD.replace("year", "hour") + ROWS, {}, 8766),
        (HEAD.replace("per year", "over design life") + ROWS, {"duration": "20 year"}, 0.05),
        (HEAD.replace("year", "3 hours") + ROWS, {"duration": "3 h"}, 2922),
        (HEAD.replace("per year", "(3 h)") + ROWS, {"duration": "3 h"}, 2922),
        ("Load case,Weight,Hot spot stress range (MPa),Annual count\n" + ROWS, {}, 1),
        ("Condition,Fraction of time,dS [MPa],Cycles (1 year)\n" + ROWS, {}, 1),
        (
            HEAD.replace("sea state", "Hs [m],Tp [s]")
            + ROWS.replace("calm", "2,8").replace("storm", "2,12"),
            {},
            1,
        ),
        (HEAD.replace(" [MPa]", "")[:-1] + ",unit\n" + ROWS.replace("\n", ",kPa\n"), {}, 1e-9),
    ],
)
def test_the_same_cycles_written_in_other_ways(load, damage, text, keys, times):
    histogram = load(text, **keys)
    assert damage(histogram) == pytest.approx((CALM + STORM) * times, rel=1e-6, abs=0)
    # Some of these spellings make the same numbers absurdly large or small, and nothing else.
    assert all(re.search("check the (unit|period)", each) for each in histogram.warnings(Sample()))


def test_cycles_that_are_weighted_already_are_not_weighted_again(load, damage):
    assert damage(load(HEAD + ROWS, weighted=True)) == pytest.approx(
        CALM / 0.9 + STORM / 0.1, rel=1e-6, abs=0
    )


@pytest.mark.parametrize(
    "text, keys, says",
    [
        (HEAD + ROWS.replace("0.1", "0.05"), {}, "sum to 0.95"),
        (HEAD + ROWS.replace("0.1,50", "0.2,50"), {}, "row 5.*differs"),
        (HEAD + ROWS.replace("50", "-50"), {}, "row 5.*negative"),
        (HEAD + ROWS.replace("1e4", "-1"), {}, "row 5.*negative"),
        (HEAD.replace("MPa", "kN") + ROWS, {}, "cannot be converted to MPa"),
        (HEAD.replace("probability", "Hs") + ROWS, {}, "no probability"),
        (HEAD.replace("sea state", "x") + ROWS, {}, "sea_state_column"),
        ("range,cycles,duration [h]\n10,5,3\n", {}, "give the duration"),
        ("range,cycles (design life)\n10,5\n", {}, "give the duration"),
        ("range,cycles_m\n10,5\n", {}, "cycles_column"),
        ("range,cycles,unit\n10,5,ksi\n20,5,MPa\n", {}, "not in MPa"),
        (HEAD + ROWS, {"duration": 3}, "leave out duration"),
        (HEAD.replace("year", "3 hours") + ROWS, {"duration": 1}, "leave out duration"),
        (HEAD + "calm,1,10,0\n", {}, "no cycles"),
        (HEAD + ROWS, {"hot_spot": "A"}, "no column of hot spots"),
        (HEAD + ROWS, {"factor": 0}, "factor: must be above 0"),
        (HEAD + ROWS, {"bin_factor": 1.1}, "plain distribution"),
        (HEAD + ROWS, {"bin_factor": Formula("2*a", {"a": Normal(mean=1, std=1)})}, "plain"),
    ],
)
def test_a_doubtful_table_is_refused(load, text, keys, says):
    with pytest.raises(InputError, match=says):
        load(text, **keys)


@pytest.mark.parametrize(
    "text, says",
    [
        ("range,cycles per year\n10,5\n", "taken to be in MPa"),
        ("range [MPa],cycles\n10,5\n", "those of a year"),
        ("bolt,range [MPa],cycles per year\nA,10,5\nB,10,7\n", "row 3 repeats"),
        ("spot," + HEAD + "A,calm,0.9,10,5\nA,storm,0.1,10,5\nB,calm,0.9,10,5\n", "'B', have no"),
    ],
)
def test_what_is_assumed_is_said(load, text, says):
    (warning,) = load(text).warnings(Sample())
    assert says in warning


@pytest.mark.parametrize("name", ["amplitude", "half-range"])
def test_amplitudes_are_doubled_with_a_warning(load, damage, name):
    histogram = load(HEAD.replace("range", name) + ROWS)
    assert damage(histogram) == pytest.approx(8 * (CALM + STORM), rel=1e-6, abs=0)
    assert "doubled" in next(iter(histogram.warnings(Sample())))


def test_a_file_that_is_saved_again_is_read_again(load, damage):
    assert damage(load(HEAD + "calm,1,10,1e6\n")) == pytest.approx(1e-3, rel=1e-6, abs=0)
    assert damage(load(HEAD + "calm,1,20,1e6\n")) == pytest.approx(8e-3, rel=1e-6, abs=0)


def test_a_tension_histogram_meets_a_tn_curve(damage):
    frame = pd.DataFrame({"tension range [MN]": [1.0, 2.0], "cycles per year": [1000, 10]})
    rope = TNCurve(m=3, log_k=3, breaking_strength=10_000)
    assert damage(TensionHistogram(file=frame), rope) == pytest.approx(
        (1 + 0.08) / 1000, rel=1e-6, abs=0
    )


def test_a_factor_on_each_bin_is_independent_of_the_others(bins):
    load = bins([10, 20], [8e6, 1e6], bin_factor=Lognormal(mu=0, sigma=0.1))
    state = Fatigue(load, SNCurve(m=3, k=1e12), years=40, miner_sum=1)
    result = solve(state, solver="form")
    # Two bins of equal damage are raised alike at the design point, so long as ln(1 / D) < 1.
    assert result.beta == pytest.approx(math.sqrt(2) * math.log(1 / 0.64) / 0.3, abs=1e-3)
    g = Problem(state).margin(np.array([[1.0, -2.0]]))
    assert g == pytest.approx(-math.log(0.32 * (math.exp(0.3) + math.exp(-0.6))))


@given(
    st.lists(
        st.tuples(st.sampled_from("ABC"), st.integers(1, 9), st.floats(1, 1e6)),
        min_size=1,
        max_size=15,
    ),
    st.floats(0.5, 2),
)
def test_a_hot_spot_has_the_damage_of_its_own_rows(rows, factor):
    frame = pd.DataFrame(rows, columns=["hot spot", "range [ksi]", "cycles per year"])
    curve = SNCurve(m=3, k=1e12, m2=5, knee_cycles=1e7, endurance_limit=15)
    for name, own in frame.groupby("hot spot"):
        loads = (
            StressHistogram(file=frame, hot_spot=name.lower(), factor=factor),
            StressHistogram(file=own.drop(columns="hot spot"), factor=factor),
        )
        among, alone = (Fatigue(each, curve, years=1).details(Sample()) for each in loads)
        assert among["damage"] == pytest.approx(alone["damage"], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "keys, says",
    [
        ({"hot_spot": "weld 3"}, "Known: weld 1, weld 2"),
        ({"hot_spot_number": 3}, "from 1 to 2"),
        ({"hot_spot_number": 1.5}, "whole number"),
        ({"hot_spot_number": Normal(mean=1.5, std=0.1)}, "whole number"),
        ({"hot_spot": "weld 1", "hot_spot_number": 1}, "not both"),
    ],
)
def test_a_hot_spot_that_is_not_there_is_refused(load, keys, says):
    with pytest.raises(InputError, match=says):
        load("location,range [MPa],cycles per year\nweld 1,10,5\nweld 2,10,5\n", **keys)


# Midpoints of 8 and 16 MPa, or upper edges of 12 and 20 MPa.
AT_MIDPOINTS, AT_UPPER_EDGES = (8**3 * 2e6 + 16**3 * 4e5) / 1e12, (12**3 * 2e6 + 20**3 * 4e5) / 1e12


@pytest.mark.parametrize(
    "heading, first, second",
    [
        ("range from [MPa],range to [MPa]", "4,12", "12,20"),
        ("Stress range from [MPa],to", "4,12", "12,20"),
        ("Lower bound (MPa),Upper bound (MPa)", "4,12", "12,20"),
        ("range_max_MPa,range_min_MPa", "12,4", "20,12"),
        ("Weld A range from [MPa],Weld A range to [MPa]", "4,12", "12,20"),
        ("BinStart [MPa],BinEnd [MPa]", "4,12", "12,20"),
        ("ΔS low [MPa],ΔS high [MPa]", "4,12", "12,20"),
        ("Stress range lower limit [kPa],Stress range upper limit [MPa]", "4e3,12", "12e3,20"),
        ("amplitude from [MPa],amplitude to [MPa]", "2,6", "6,10"),
        ("stress range [MPa]", "4-12", "12-20"),
        ("stress range [MPa]", "4.0 – 12.0", "12.0 – 20.0"),
        ("stress range [MPa]", "4 to 12", "12 to 20"),
        ("Bin [MPa]", "4..12", "12..20"),
        ("range [GPa]", "4e-3-12e-3", "12e-3-20e-3"),
    ],
)
def test_bins_given_by_their_edges(load, damage, heading, first, second):
    text = f"{heading},cycles per year\n{first},2e6\n{second},4e5\n"
    assert damage(load(text)) == pytest.approx(AT_MIDPOINTS, rel=1e-9, abs=0)
    assert any("midpoint" in warning for warning in load(text).warnings(Sample()))
    assert damage(load(text, bin_range="upper")) == pytest.approx(AT_UPPER_EDGES, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", ["stress range", "bin centre"])
def test_a_stated_range_goes_before_the_midpoint_of_its_edges(load, damage, name):
    text = f"from [MPa],to [MPa],{name} [MPa],cycles per year\n0,12,10,1e6\n"
    assert damage(load(text)) == pytest.approx(1e-3, rel=1e-9, abs=0)


def test_bins_as_pandas_makes_them(bins, damage):
    histogram = bins(pd.IntervalIndex.from_breaks([4, 12, 20]), [2e6, 4e5])
    assert damage(histogram) == pytest.approx(AT_MIDPOINTS, rel=1e-9, abs=0)


def test_a_first_bin_may_be_open_below(load, damage):
    text = "range [MPa],cycles per year\n<20,1e6\n20-40,0\n"
    assert damage(load(text)) == pytest.approx(1e-3, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "text, says",
    [
        ("range [MPa],cycles per year\n0-10,5\n>10,1\n", "row 3.*other edge"),
        ("range from [MPa],range to [MPa],cycles per year\n10,5,5\n", "above the lower edge"),
        ("from [MPa],to [MPa],cycles per year\n10,30,5\n20,50,5\n", "row 2.*overlaps"),
        ("min stress [MPa],max stress [MPa],cycles per year\n10,50,5\n", "range_column"),
        ("range from [MPa],cycles per year\n10,5\n", "one edge"),
        ("tension range,cycles per year\n10,5\n", "not a stress"),
        ("range [MPa],cumulative cycles\n10,5\n", "running total"),
        ("Frequency,range [MPa],cycles per year\n0.9,10,5\n0.1,10,7\n", "sea_state_column"),
        ("Frequency,range [MPa],cycles per year\n0.9,10,5\n0.9,20,1\n0.1,30,7\n", "sea_state_col"),
    ],
)
def test_more_tables_that_are_refused(load, text, says):
    with pytest.raises(InputError, match=says):
        load(text)


@pytest.mark.parametrize(
    "heading, times",
    [("kilocycles per year", 1e3), ("half cycles per year", 0.5), ("reversals/day", 365.25 / 2)],
)
def test_scaled_cycles(load, damage, heading, times):
    text = f"stress range [MPa],{heading}\n10,100\n"
    for histogram in (load(text), load(text, cycles_column=2)):
        assert damage(histogram) == pytest.approx(1e-7 * times, rel=1e-9, abs=0)
        assert not histogram.warnings(Sample())


@pytest.mark.parametrize("name", ["Frequency", "Relative frequency", "Frequency of occurrence"])
def test_a_frequency_of_sea_states_is_their_probability(load, damage, name):
    assert damage(load(HEAD.replace("probability", name) + ROWS)) == pytest.approx(CALM + STORM)


@pytest.mark.parametrize(
    "text, keys, says",
    [
        ("stress [MPa],cycles per year\n10,5\n", {}, "whether they are amplitudes"),
        ("range [MPa],cycles per year\n2001,5\n", {}, "check the unit"),
        ("range [MPa],cycles per year\n0.09,5\n", {}, "check the unit"),
        ("range [MPa],cycles per hour\n10,2e5\n", {}, "55.6 a second"),
        ("range [MPa],cycles/h,hours per year\n10,5,40\n", {}, "'hours per year' is not used"),
        ("range [MPa],cycles\n10,5\n", {"duration": 10800}, '"10800 s"'),
        ("range [MPa],cycles per year,frequency\n10,5,0.2\n", {}, "'frequency' is not used"),
        ("range [MPa],cycles per year,half cycles\n10,5,2\n", {}, "'half cycles' is not used"),
        ("range [MPa],cycles per year\n10,5\n", {"factor": 110}, "not a percentage"),
    ],
)
def test_a_likely_slip_is_a_doubt(load, text, keys, says):
    curve = SNCurve(m=3, k=1e12)
    result = solve(Fatigue(load(text, **keys), curve, years=1), solver="form")
    assert any(says in doubt for doubt in result.doubts)


def test_the_details_say_how_each_column_was_read(load):
    histogram = load("sea state,p [%],Sa (ksi),kcycles per 3 h\ncalm,100,1,1\n")
    assert histogram.details(Sample())["columns_read"] == {
        "Sa (ksi)": "range, in ksi, × 2 (amplitudes), × 6.895 to MPa",
        "kcycles per 3 h": "cycles per 3 h, × 1000 (kilo), × 2922 to a year",
        "sea state": "sea states",
        "p [%]": "probability, in %, scaled to sum to 1",
    }


def test_a_range_at_the_knee_is_counted_on_one_slope_only(load):
    spot = load("spot,range [MPa],cycles per year\nA,100,1e3\nB,5,1\n", hot_spot="A")
    spectrum = spot.spectrum(Sample())
    assert spectrum.log_moment(3, 0.0, 100.0) == -math.inf
    assert spectrum.log_moment(3, 100.0) == pytest.approx(math.log(1e9))


def test_an_upper_edge_headed_up_to(load):
    ends = load("range from [MPa],range up to [MPa],cycles per year\n0,20,1e6\n20,60,1e4\n")
    result = solve(Fatigue(ends, SNCurve(m=3, k=1e12), years=1), solver="form")
    assert result.details["damage"] == pytest.approx((1e9 + 6.4e8) / 1e12)


def test_an_upper_edge_alone_is_the_range_with_a_doubt(load, damage):
    histogram = load(HEAD.replace("range", "range up to") + ROWS)
    assert damage(histogram) == pytest.approx(CALM + STORM, rel=1e-6, abs=0)
    (warning,) = histogram.warnings(Sample())
    assert isinstance(warning, Doubt)
    assert "largest ranges" in warning
