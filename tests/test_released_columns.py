"""Scripts read tables by position, so the columns of 0.1.0 keep their places.

Each heading row below is the one that 0.1.0 gives for the same case.
"""

import csv
from pathlib import Path

import pytest

import moorwise as mw
from moorwise.cli.app import main

CASE = """
[loads.storm]
kind = "annual_maximum"
tension = { distribution = "gumbel", mean = 5000, std = 500, yearly = true }

[loads.waves]
kind = "tension_histogram"
file = "ranges.csv"
hot_spot = "a"

[capacities.chain]
kind = "chain"
grade = "R4"
diameter = 100
fatigue_curve = "dnv-studless"

[limit_states.line]
kind = "series"
members = ["breaks", "tires"]
years = 2

[limit_states.breaks]
kind = "overload"
load = "storm"
capacity = "chain"
years = 2
target_annual_pf = 1e-4

[limit_states.tires]
kind = "fatigue"
load = "waves"
capacity = "chain"
years = 2
design_fatigue_factor = 3
target_annual_pf = 1e-4
"""
RECORD = "time [s],T [kN]\n" + "".join(f"{t},{2000 + 100 * (-1) ** t}\n" for t in range(200))

RESULT = "pf,beta,pf_lower,pf_upper,years,warnings"
OVERLOAD = "strength_in_last_year,mbl"
FATIGUE = (
    "damage,design_life_years,mean_life_years,design_utilisation,design_check,curve_m,"
    "curve_log_k_design,curve_sigma,tested_range,hot_spot"
)
DIAMETER = "capacities.chain.diameter"
SWEEP = f"{DIAMETER},limit_state,{RESULT},error"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.toml").write_text(CASE)
    Path("ranges.csv").write_text("hot spot,range [kN],cycles per year\na,300,1e6\nb,200,1e6\n")
    Path("record.csv").write_text(RECORD)


def starts_with(columns, released):
    return list(columns)[: released.count(",") + 1] == released.split(",")


@pytest.mark.parametrize(
    ("command", "released"),
    [
        (
            f"sweep case.toml --solver form --vary {DIAMETER}=90,100",
            f"{SWEEP},{OVERLOAD},{FATIGUE}",
        ),
        (
            f"sweep case.toml --solver form --vary {DIAMETER}=90:110:5 --limit-state tires",
            f"{SWEEP},{FATIGUE},mbl",
        ),
        (
            "hotspots case.toml --solver form",
            "rank,hot_spot,number,damage,design_life_years,beta,pf,pf_lower,pf_upper,"
            "design_utilisation,design_check,warnings,error",
        ),
        ("cycles record.csv --channel T", "range [kN],counted in record,cycles per year"),
    ],
)
def test_a_csv_has_new_columns_last(command, released):
    assert not main([*command.split(), "--out", "out.csv"])
    assert starts_with(
        next(csv.reader(Path("out.csv").read_text("utf-8-sig").splitlines())), released
    )


def test_a_frame_has_new_columns_last():
    case = mw.load_case("case.toml")
    results = mw.run(case, solver="form")
    assert starts_with(results.to_frame(), f"limit_state,{RESULT},{OVERLOAD},{FATIGUE}")
    assert starts_with(results["tires"].to_frame(), f"{RESULT},{FATIGUE},mbl")
    life = mw.life(case, years=2, limit_state="tires", solver="form")
    assert starts_with(
        life.to_frame(), "limit_state,year,cumulative_pf,annual_pf,annual_pf_lower,annual_pf_upper"
    )
