"""A heading is understood whole, or refused."""

import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moorwise import Doubt, InputError
from moorwise.tables import count_specimens, read_table
from moorwise.tables._headings import continued

YEAR = 8766


def column(heading, quantity, value=2.0):
    return read_table(pd.DataFrame({heading: [value]})).columns[0].read_as(quantity)


def cases(table):
    return [(each, value) for value, listed in table.items() for each in listed.split("|")]


COUNTS = {
    2: "cycles|N|n_i|No. of cycles|# cycles|NumCycles|Cycle count|cycles [-]|Cycles (N)|cycles HS1"
    "|Cycles (HS 12)|Weld K cycles|K-joint cycles|cycles node 1000|cycles 2019|CYCLES|Lastspiele"
    "|rainflow cycles|Number of stress cycles|cycles (TDP)|cycles at fairlead|cycles_ML01"
    "|cycles (OrcaFlex)|cycles Njord|full cycles|cycles (m=3)|cycles line 10|Total cycles"
    "|cycles (omnidirectional)|cycles (as built)|lumped cycles|Cycles (Updated)|cycles logged"
    "|cycles End A|y|Nombre de cycles|Número de ciclos|cycles scenario 2|cycles within bin",
    2e2: "cycles (hundreds)|cycles x100",
    2e3: "kilocycles|kcycles|kCycles|Kcycles|k cycles|k-cycles|cycles_k|cycles (k)|N [kcycles]"
    "|cycles x1000|cycles ×1,000|cycles (x 1 000)|cycles/1000|cycles (1000s)|cycles ('000)"
    "|cycles (000s)|cycles [1e3]|cycles 1E+03|cycles [10^3]|cycles ×10³|cycles (10**3)|N [kc]"
    "|thousands of cycles|cycles in thousands|cycles (in 1000's)|1000 cycles|kcyc|KILOCYCLES"
    "|kilo-cycles|kcycles (thousands)|cycles_x1e3|Nx1000|cycles*1000",
    2e6: "Mcycles|megacycles|M cycles|cycles (M)|million cycles|Cycles (millions)"
    "|cycles x10^6|N (×10⁶)|N x 10^-6|cycles [10^{6}]|Mio. cycles|cycles (MM)|Weld Mcycles"
    "|cycles (1,000,000)|N/10^6|N [1e6]|Cycles (E+06)",
    2e9: "billion cycles|gigacycles",
    1: "half cycles|half-cycles|halfcycles|HalfCycles|half_cycle_count|reversals|2N|2Nf|½ cycles"
    "|load reversals|Reversals (2Nf)|semi-cycles|N (half cycles)|No. of reversals|1/2 cycles",
    1e3: "thousand half cycles|reversals x1000|kreversals",
    100: "log10 N|log10(N)|log_10 cycles|lg N|logN|log10N|Log₁₀ cycles|cycles (log10)|log(cycles)",
    math.e**2: "ln N|lnN|ln(cycles)|natural log of cycles|log_e N",
}


@pytest.mark.parametrize("quantity", ["cycles", "cycles to failure"])
@pytest.mark.parametrize(("heading", "value"), cases(COUNTS))
def test_counts(heading, value, quantity):
    read = column(heading, quantity)
    assert (read.numbers("").item(), read.period) == (pytest.approx(value), None)


PERIODS = {
    YEAR: "cycles per year|cycles/yr|cycles [1/year]|cycles (yr-1)|cycles yr⁻¹|annual cycles"
    "|cycles p.a.|cycles a year|n/a [-]|CyclesPerYear|cyclesperyear|cycles_per_annum|cycles [#/yr]"
    "|cycles (1 year)|cycles in one year|Zyklen pro Jahr|cycles per year HS1|cycles_year"
    "|mean annual cycles|HS1 cycles/year|cycles per year (weld 2)|cycles per bin per year"
    "|cycles [cycles/a]|weld 3 cycles per year|Yearly count|cycles per year (storm)",
    1: "cycles per hour|cycles/h|cycles/hr|cycles [1/h]|hourly cycles",
    3: "cycles per 3 h|cycles/3h|cycles (3 hours)|3-hour cycles|cycles in 3 hrs|cycles [1/3h]"
    "|cycles per 3-hour sea state|cycles per 10800 s|cycles_3h|cycles per three hours",
    24: "cycles per day|daily cycles|cycles/d",
    168: "cycles per week",
    1 / 6: "cycles per 10 min",
    1 / 3600: "cycles [Hz]|cycles per second",
    YEAR / 12: "cycles per month",
    20 * YEAR: "cycles (20 years)|cycles in 20 yr|20-year cycles|cycles over 20-year design life",
    1000 * YEAR: "cycles per 1000 years|cycles/1000 years",
    10_000 * YEAR: "cycles per 10,000 years",
    math.nan: "cycles per life|lifetime cycles|cycles per storm|100-year storm cycles"
    "|cycles per sea state|cycles weld 2 year|cycle rate|counted in record|cycles over lifetime"
    "|Cycles over design life|cycles throughout the whole service life|cycles in the time series"
    "|cycles over a storm",
}


@pytest.mark.parametrize(("heading", "hours"), cases(PERIODS))
def test_periods(heading, hours):
    read = column(heading, "cycles")
    assert (read.numbers().item(), read.period) == (2, pytest.approx(hours, nan_ok=True))


@pytest.mark.parametrize(
    "heading",
    ["kcycles/yr", "cycles per year (x1000)", "cycles [10^3/year]", "cycles [1000/yr]"],
)
def test_a_multiplier_beside_a_period(heading):
    read = column(heading, "cycles")
    assert (read.numbers().item(), read.period) == (2000, YEAR)


RANGES = {
    2: "stress range [MPa]|Weld A stress range [MPa]|ΔS [MPa]|∆σ (N/mm²)|dS_MPa|Sr [MPa]"
    "|StressRange [MPa]|Hot-spot stress range, HS1 [MPa]|peak-to-peak stress [MPa]|2Sa [MPa]"
    "|double amplitude [MPa]|Stress (MPa, p-p)|range_MPa_HS1|Stress range (nominal) [MPa]"
    "|Girth weld stress range [MPa]|mean stress range [MPa]|Stress range midpoint [MPa]"
    "|constant amplitude stress range [MPa]|Stress range incl. SCF [MPa]|Stress [MPa range]"
    "|Range (2 x amplitude) [MPa]|Stress range (R=0.1) [MPa]|Spannungsschwingbreite [MPa]"
    "|Stress range [MPa] (weld 3)|stress range (max-min) [MPa]|Stress range S [MPa]"
    "|Stress range at 150 m [MPa]|Lower flex joint stress range [MPa]|Δσi [MPa]"
    "|Stress range 12 o'clock [MPa]|Wellhead stress range (corroded) [MPa]"
    "|Stress range sagbend [MPa]"
    "|Stress range End A [MPa]|range_end_b [MPa]|Range, anchor end [MPa]|Range at lower end [MPa]"
    "|Target stress range [MPa]|Etendue de contrainte [MPa]|Range (bin mean) [MPa]"
    "|Stress range category [MPa]|stress range swivel [MPa]",
    4: "stress amplitude [MPa]|Sa [MPa]|σ_a [MPa]|sigma_a [MPa]|half range [MPa]|ΔS/2 [MPa]"
    "|stress ampl. [MPa]|stress amp [MPa]|alternating stress [MPa]|Stress ± [MPa]|Stress [±MPa]"
    "|Stress [MPa amplitude]|Stress (amplitude) [MPa]|semi-amplitude [MPa]|half stress range [MPa]"
    "|zero-to-peak stress [MPa]|Amplitude (half range) [MPa]|Spannungsamplitude [MPa]",
    2e3: "range [10^3 MPa]|range [x1000 MPa]|range [10⁹ Pa]|range [GPa]",
    100: "log10 stress range [MPa]|stress range (log10 MPa)|log10(stress range [MPa])",
    200: "lg amplitude [MPa]",
}


@pytest.mark.parametrize(("heading", "value"), cases(RANGES))
def test_ranges(heading, value):
    read = column(heading, "range")
    assert read.numbers("MPa").item() == pytest.approx(value)
    assert not any(isinstance(warning, Doubt) for warning in read.warnings)


REFUSED = {
    "cycles": "cumulative cycles|cycles (cum.)|cycles exceeding|exceedances|cycles [%]|% of cycles"
    "|cycles > S|max cycles per year|allowable cycles|cycles to failure|cycles x2|cycles/2|cycles m"
    "|cycles 10e6|cycles 106|cycles E6|cycles 10k|kcycles x1000|cycles (lakh)|cycles per metre"
    "|full and half cycles|log2 N|log10 kcycles|cycles frob|cycles per hour per year|Halbzyklen"
    "|normalised cycles|cycles per MPa|cycle density|cycles [kN]|cycles per 0 h|fraction of cycles"
    "|cycles STD|cycles Doubled|sqrt cycles"
    "|cycles (HC)|cycles (Miles)|seasonal cycles|tripled cycles"
    "|cycles_e2|cycles_100|cycles (1,5 h)|cycles (3 600 s)|Truncated cycles"
    "|cycles E-6|cycles (1=1000)|cycles N1000|1/N|cycles (mn)"
    "|cycles over threshold|cycles up to|cycles y|cycles end 1 year|Ciclos Acumulados"
    "|Akkumulerte sykler|nombre de demi-cycles|cycles de 1000",
    "cycles to failure": "cycles per year|life [h]|predicted cycles|cycles [Hz]|min cycles"
    "|target cycles|max allowable cycles|Av. cycles",
    "range": "max stress|Smax|mean stress|min range|stress rms|stress std|significant range"
    "|strain range|temperature range|peak stress|half amplitude|amplitude range|range x1000"
    "|range squared|range^3|range²|range from|midrange stress|range/2.5|stress range frob"
    "|lower range|range (% of mean load)|range kN [MPa]|range x 1.15|Sm [MPa]|stress ratio R"
    "|mean stress amplitude and range|range (1000s)|range lower bound|range lower end|range limit"
    "|stress upper limit|bin mean stress|mean bin|étendue de",
    "load": "load range|max load|load amplitude|breaking time",
    "temperature": "1/T|1000/T|temperature range",
    "time": "time squared|cumulative time|time x1000 [h]",
    "probability": "cumulative probability|probability of exceedance|probability density",
    "maximum": "tension x1000 [kN]|tension / 1000",
    "strain": "log strain|strain range|strain rate",
    "strength": "residual strength|strength ratio",
}


@pytest.mark.parametrize(("heading", "quantity"), cases(REFUSED))
def test_what_cannot_be_undone_is_refused_with_a_way_on(heading, quantity):
    with pytest.raises(InputError, match="reword the heading"):
        column(heading, quantity)


@pytest.mark.parametrize(
    ("heading", "quantity"),
    cases(
        {
            "range": "stress [MPa]|Load|S|x|Beanspruchung|max stress range|Njord range"
            "|meridional stress range|Stress range upper bound|range (upper limit) [MPa]"
            "|Stress range up to [MPa]|range to|Range (bin max) [MPa]|Bin mean|Gama de tensão",
            "cycles": "log N|frobs|smoothed cycles",
            "cycles to failure": "mean cycles to failure|Max cycles",
            "strength": "Max load",
        }
    ),
)
def test_what_is_only_likely_is_a_doubt(heading, quantity):
    (warning,) = column(heading, quantity).warnings
    assert isinstance(warning, Doubt)
    assert heading in warning


@pytest.mark.parametrize(
    ("heading", "quantity", "unit", "value"),
    [
        ("log10 time to rupture [h]", "time", "h", 100),
        ("Time (1000 h)", "time", "h", 2000),
        ("Life (thousand hours)", "time", "h", 2000),
        ("Failure time tf [h]", "time", "h", 2),
        ("Days to failure", "time", "h", 48),
        ("Probability [10^-3]", "probability", "", 0.002),
        ("% of time", "probability", "", 0.02),
        ("Load (% of breaking load)", "load", "", 0.02),
        ("Minimum breaking load [MN]", "strength", "kN", 2000),
        ("FAIRTEN1 max K [10^3 kN]", "maximum", "kN", 2000),
        ("Node 100 tension e1 [kN]", "maximum", "kN", 2),
        ("Load cell 1000 [kN]", "maximum", "kN", 2),
        ("LN1 tension [kN]", "maximum", "kN", 2),
    ],
)
def test_other_quantities(heading, quantity, unit, value):
    assert column(heading, quantity).numbers(unit).item() == pytest.approx(value)


def test_numbers_too_large_for_logarithms_are_refused():
    with pytest.raises(InputError, match="too large for the logarithm"):
        column("log cycles", "cycles", 4100).numbers()


@pytest.mark.parametrize(
    ("heading", "quantity"),
    cases(
        {
            "cycles to failure": "Ciclos até a falha|Lastspiele bis zum Bruch|cycles to burst",
            "strength": "Max load at break [kN]|Failure load [kN]",
            "load": "Target load [kN]",
            "temperature": "Set point temperature [degC]",
            "elapsed time": "Log time [s]",
        }
    ),
)
def test_words_that_change_nothing(heading, quantity):
    read = column(heading, quantity)
    assert (read.numbers().item(), read.warnings) == (2, ())


@pytest.mark.parametrize("quantity", ["signal", "values to fit"])
@pytest.mark.parametrize("heading", ["Tension log [kN]", "Load cell log (kN)", "Log tension"])
def test_a_log_of_readings_is_told_by_its_numbers(heading, quantity):
    values = [0, 950, 1200]
    read = read_table(pd.DataFrame({heading: values})).columns[0].read_as(quantity)
    assert (read.numbers().tolist(), read.warnings) == (values, ())


@pytest.mark.parametrize(("heading", "value"), [("Tension log [MN]", 2), ("log tension [kN]", 100)])
def test_a_log_of_small_numbers_is_a_doubt(heading, value):
    read = column(heading, "signal")
    (doubt,) = read.warnings
    assert isinstance(doubt, Doubt)
    assert read.numbers().item() == value


@pytest.mark.parametrize(
    ("heading", "values"),
    [("log tension", [3.1, 3.2, 3300]), ("log10 tension", [950]), ("natural log tension", [950])],
)
def test_large_numbers_among_logarithms_are_refused(heading, values):
    read = read_table(pd.DataFrame({heading: values})).columns[0].read_as("signal")
    with pytest.raises(InputError, match="too large for the logarithm"):
        read.numbers()


def test_how_a_column_was_read():
    read = column("Load amplitude (tf)", "range")
    assert read.heading == "Load amplitude (tf)"
    assert read.describe("kN") == "range, in tf, × 2 (amplitudes), × 9.807 to kN"
    assert column("Temp [K]", "temperature").describe("degC").endswith("× 1 - 273.15 to degC")


def test_a_restated_heading_keeps_the_unit_in_the_file():
    table = read_table(pd.DataFrame({"odd one [ksi]": [1.0]}))
    read = table.find([], "odd one as amplitude").read_as("range")
    assert read.numbers("ksi").item() == 2


@given(st.text("cyles range10^x/kM()[]-eh.%", max_size=25), st.sampled_from(list(REFUSED)))
def test_any_heading_is_read_or_refused(heading, quantity):
    try:
        assert column(heading, quantity).numbers().item() > 0
    except InputError as error:
        assert error.cause


@pytest.mark.parametrize(
    ("heading", "values", "counted", "doubted"),
    [
        ("Specimen count", [1, 2, 2, 5], True, False),
        ("replicates", [3, 3, 3, 3], True, True),
        ("n", [1, 1, 5, 9], True, True),
        ("No", [1, 2, 1, 2], False, True),
        ("No", [1, 2, 3, 4], False, False),
        ("count", [1, 2, 3, 4], False, True),
        ("Frequency", [1, 1, 5, 5], False, True),
        ("Frequency [Hz]", [1, 1, 5, 5], False, False),
        ("Specimen no", [1, 1, 5, 5], False, False),
        ("Sample size [mm]", [120, 120, 90, 90], False, False),
    ],
)
def test_a_column_that_may_count_specimens(heading, values, counted, doubted):
    table = read_table(pd.DataFrame({heading: values}))
    counts, _, doubts = count_specimens(table)
    assert (counts.tolist(), bool(doubts)) == (values if counted else [1] * 4, doubted)
    assert count_specimens(table, "none")[0].tolist() == [1] * 4


@pytest.mark.parametrize("count", [0, 1.5, 1e9, "tension"])
def test_an_impossible_count_is_refused(count):
    with pytest.raises(InputError, match="--count-column none"):
        count_specimens(read_table(pd.DataFrame({"count": [1, count]})))


def test_rows_of_numbers_that_are_commented_out_are_named(saved):
    table = read_table(saved("a,b\n1,2\n# a remark\n# 3,4\n5,6\n"))
    (note,) = table.notes
    assert "row 4" in note


@pytest.mark.parametrize("below", ["thousands", "x1000", "kcycles"])
def test_a_multiplier_in_the_row_of_units(saved, below):
    cycles = read_table(saved(f"range,cycles\nMPa,{below}\n10,2\n")).columns[1]
    assert cycles.read_as("cycles").numbers().item() == 2000


@pytest.mark.parametrize(
    ("above", "joined"),
    [("Thousands of", True), ("Half", True), ("Cumulative", True), ("Wave log 2024", False)],
)
def test_the_first_line_of_a_heading(above, joined):
    assert continued(above, "cycles") == f"{above} " * joined + "cycles"
