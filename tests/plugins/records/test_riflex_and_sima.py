"""RIFLEX .bin and SIMA .h5, on small files written to the formats' layouts."""

import contextlib
import struct
import sys

import h5py
import numpy as np
import pytest

from moorwise import InputError, installed
from moorwise.testing import ReaderSpecimen, verify
from moorwise_records.fallback import FALLBACK

read_record = installed().read_record

KEY = """
   For each bar element the following applies :
   DOF 1 = Axial force
   For each beam element the following applies :
   DOF 1 = Axial force
   DOF 2 = Torsional moment

   Line   Local     Local      No. of         Stored in
    Id    segment   element    responses      column(s)
   ------------------------------------------------------
 RISER           1         1           2         3   -      4
 ML1             1         1           1                 5
 ML10            1         1           1                 6
 ML10            2         7           1                 7

   Column no.          8 contains FORTRAN specific data (please ignore)
"""
# Each value is its column's number, plus 100 for each step.
STEPS = b"".join(
    struct.pack("<i6fi", 24, n / 2, *(100 * n + column for column in range(3, 8)), 24)
    for n in range(3)
)


@pytest.fixture
def riflex(tmp_path):
    def save(data=STEPS, key=KEY):
        (tmp_path / "n_elmfor.bin").write_bytes(data)
        if key:
            (tmp_path / "key_n_elmfor.txt").write_text(key)
        return tmp_path / "n_elmfor.bin"

    return save


@pytest.mark.parametrize(
    ("channel", "column"),
    [("ml1", 5), ("5", 5), ("RISER/Torsional moment", 4), ("ML10/segment_2", 7)],
)
def test_riflex_channels_by_path_and_by_the_key_files_number(riflex, channel, column):
    record = read_record(riflex(), channel)
    assert record.values.tolist() == [column, 100 + column, 200 + column]
    assert (record.time.tolist(), record.unit) == ([0, 0.5, 1], None)


@pytest.mark.parametrize(
    ("file", "channel", "message"),
    [
        ({}, "ML10", r"6 \(ML10/segment_1/element_1/Axial force\) and 7"),
        ({}, "ML2", r"'ML2'\. Known"),
        ({}, "1", "numbered 2 to 7"),
        ({"key": None}, "ML1", r"needs key_n_elmfor\.txt"),
        ({"key": "other text"}, "ML1", "not a RIFLEX key file"),
        ({"key": KEY.replace(" ML1 ", "")}, "ML1", "column 6 out of turn"),
        ({"key": KEY[: KEY.rindex(" ML10")]}, "ML1", "does not go with"),
        ({"data": STEPS[:-5]}, "ML1", "cut off, in the middle of time step 3"),
        ({"data": STEPS[:-4] + bytes(4)}, "ML1", "time step 3 has a wrong length"),
        ({"data": b""}, "ML1", "cut off"),
    ],
)
def test_riflex_refusals(riflex, file, channel, message):
    with pytest.raises(InputError, match=message):
        read_record(riflex(**file), channel)


def describe(dataset, xunit="s"):
    attributes = {"start": 2.0, "delta": 0.5, "xunit": xunit.encode(), "yunit": b"N"}
    dataset.attrs.update({key: np.array([value]) for key, value in attributes.items()})


@pytest.fixture
def sima(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for line, xunit in ((1, "s"), (2, "min")):
            describe(file.create_dataset(f"run/line{line}/Axial force", data=[line, 7.0]), xunit)
        file["run/line1/Axial force_max"] = [7.0]
        describe(file.create_dataset("run/spectrum", data=[1.0, 2.0]), "rad/s")
    return tmp_path / "a.h5"


def test_a_sima_channel_is_named_by_the_end_of_its_path(sima):
    record = read_record(sima, "line2/axial force")
    assert (record.values.tolist(), record.time.tolist(), record.unit) == ([2, 7], [120, 150], "N")
    with pytest.raises(InputError, match=r"a\.h5: channels 1 \(run/line1/Axial force\) and 2"):
        read_record(sima, "Axial force")
    with pytest.raises(InputError, match="unknown channel 'spectrum'"):
        read_record(sima, "spectrum")


@pytest.mark.parametrize("channel", ["linked", "soft", "stored", "virtual"])
def test_data_in_other_files_are_not_read(sima, tmp_path, channel):
    np.array([1.0, 2.0]).tofile(tmp_path / "raw")
    layout = h5py.VirtualLayout((2,), "f8")
    layout[:] = h5py.VirtualSource(sima, "run/line1/Axial force", (2,))
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file["linked"] = h5py.ExternalLink(sima, "run/line1/Axial force")
        file["soft"] = h5py.SoftLink("/linked")
        describe(file.create_dataset("stored", (2,), "f8", external=[(tmp_path / "raw", 0, 16)]))
        describe(file.create_virtual_dataset("virtual", layout))
    with pytest.raises(InputError, match=r"unknown channel|not followed"):
        read_record(tmp_path / "b.h5", channel)


def test_a_vast_dataset_is_refused_before_it_is_read(sima):
    with h5py.File(sima, "a") as file:
        describe(file.create_dataset("vast", (10**11,), "f8", chunks=(1000,)))
    with pytest.raises(InputError, match="too large"):
        read_record(sima, "vast")


def test_a_cut_file_is_an_input_error(sima):
    sima.write_bytes(sima.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read as HDF5"):
        read_record(sima, "1")


def test_the_readers_conform(riflex, sima):
    verify(ReaderSpecimen(FALLBACK, riflex(), "ML1"))
    verify(ReaderSpecimen(FALLBACK, sima, "1"))


def test_without_h5py(sima, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match="the extra 'hdf5'"):
        read_record(sima, "1")


def test_a_damaged_riflex_file_gives_a_sound_record_or_an_input_error(riflex):
    for start in range(0, len(STEPS), 4):
        with contextlib.suppress(InputError):
            record = read_record(riflex(STEPS[:start] + b"\xff" * 4 + STEPS[start + 4 :]), "ML1")
            assert record.values.tolist() == [5, 105, 205]


@pytest.mark.parametrize("suffix", [".bin", ".tda", ".h5"])
def test_text_under_a_binary_suffix_is_read_as_text(tmp_path, suffix):
    path = tmp_path / f"record{suffix}"
    path.write_text("Time [s],T1 [kN]\n0,10\n1,30\n2,20\n")
    assert read_record(path, "T1").values.tolist() == [10, 30, 20]
