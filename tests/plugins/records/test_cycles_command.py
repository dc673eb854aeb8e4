"""`moorwise cycles`, on the example of ASTM E1049."""

import csv
import json
import math

import pytest

from moorwise import Case, Sample
from moorwise.cli.app import main

SIGNAL = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


@pytest.fixture
def cycles(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{100 + n / 10},{value}\n" for n, value in enumerate(SIGNAL))
    (tmp_path / "line.csv").write_text("time [s],tension [kN]\n" + rows)

    def run(*options):
        status = main(["cycles", "line.csv", "--channel", "Tension", *options])
        return status, "".join(capsys.readouterr())

    return run


def test_json(cycles):
    found = json.loads(cycles("--m", "2", "--json")[1])
    expected = {"samples": 9, "min": -4, "max": 5, "cycles": 4, "moment": 151, "unit": "kN"}
    assert {key: found[key] for key in expected} == expected
    assert [row["cycles"] for row in found["histogram"]] == [0, 0, 0, 0.5, 1.5, 0, 0.5, 0, 1, 0.5]
    assert found["histogram"][-1]["share"] == pytest.approx(0.5 * 81 / 151)


def test_the_terminal_shows_the_count(cycles):
    status, said = cycles()
    assert status == 0
    assert "4.0 cycles; Σ n·range^3 = 1094" in said


def test_a_skip_counts_from_the_start_of_the_record(cycles):
    found = json.loads(cycles("--skip", "0.3", "--json")[1])
    assert (found["samples"], found["duration"]) == (6, pytest.approx(0.5))


def test_the_saved_histogram(cycles, tmp_path):
    cycles("--out", "histogram.csv")
    header, *rows = csv.reader((tmp_path / "histogram.csv").read_text().splitlines())
    assert header == ["range [kN]", "counted in record", "cycles per year"]
    assert len(rows) == 5
    assert list(map(float, rows[1])) == pytest.approx([4, 1.5, 1.5 / 0.8 * 365.25 * 86400])


@pytest.mark.parametrize("keys", ["", ', cycles_column = "counted in record", duration = "0.8 s"'])
def test_the_saved_histogram_is_the_same_load_as_the_record(cycles, keys):
    cycles("--out", "histogram.csv")
    case = Case(f"""
        [loads]
        saved = {{ kind = "tension_histogram", file = "histogram.csv"{keys} }}
        [loads.counted]
        kind = "tension_records"
        records = [{{ file = "line.csv", channel = "tension", probability = 1 }}]
    """)
    moments = [math.exp(load.spectrum(Sample()).log_moment(3.0)) for load in case.loads.values()]
    assert moments == pytest.approx([1094 / 0.8 * 365.25 * 86400] * 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--out", "line.csv"], "is an input"),
        (["--m", "nan"], "--m: must be above 0"),
        (["--m", "900"], "beyond the range"),
        (["--skip", "-1"], "--skip"),
        (["--unit", "N"], "line.csv: gives 'tension' in kN"),
        (["--decimal", ";"], "decimal mark"),
    ],
)
def test_bad_options(cycles, options, message):
    status, said = cycles(*options)
    assert status == 2
    assert message in said


def test_without_a_channel_they_are_listed(cycles, capsys):
    assert main(["cycles", "line.csv", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["channels"] == [
        {"number": 1, "name": "time", "unit": "s"},
        {"number": 2, "name": "tension", "unit": "kN"},
    ]
    assert main(["cycles", "line.csv", "--out", "histogram.csv"]) == 2
    assert "--channel: time, tension" in capsys.readouterr().err


def test_the_terminal_says_how_the_columns_were_read(cycles):
    said = cycles()[1]
    assert "signal, in kN" in said
    assert "from column 'time', as elapsed time, in s" in said
