"""Tables in xlsx workbooks."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest

from moorwise import Doubt, InputError
from moorwise.tables import _workbook, read_table

ROWS = [["a", "b"], [1, 2], [3, 4]]


def workbook(formats=(), merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in dict(formats).items():
            sheet[cell].number_format = number_format
        for span in merged:
            sheet.merge_cells(span)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def edited(data, old, new):
    """A workbook with the XML of its sheet changed, as another program would write it."""
    source, stream = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    assert old in source.read("xl/worksheets/sheet1.xml")
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


def test_a_sheet_as_people_lay_it_out(saved):
    rows = [
        ["Rope tests"],
        [],
        [None, "Range", "Cycles", "Date", "Run-out"],
        [None, 0.07, 1.234, datetime.datetime(2024, 2, 1, 6), False],
        [],
        [None, 40, " 2500 ", datetime.date(2024, 2, 2), True, None, "retested"],
        [None, "Total", 2501.234],
    ]
    table = read_table(saved(workbook({"B4": "0.0%", "B6": '0"%"'}, Tests=rows), "t.xlsx"))
    assert table.find(["range"]).fractions().tolist() == [0.07, 0.4]
    assert table.find(["cycles"]).numbers().tolist() == [1.234, 2500]
    assert table.find(["date"]).dates()[0] == np.datetime64("2024-02-01T06")
    assert table.find(["runout"]).texts() == ["False", "True"]
    assert table.find(["range"]).rows.tolist() == [4, 6]


def test_choosing_a_sheet(saved):
    path = saved(workbook(Notes=[["Read me"]], One=ROWS, Two=[["a"], [9]]))
    assert read_table(path, sheet="two").columns[0].numbers() == [9]
    assert len(read_table(path, sheet=2)) == 2
    with pytest.raises(InputError, match=r"several sheets \(One, Two\).*--sheet"):
        read_table(path)
    with pytest.raises(InputError, match=r"unknown sheet 'Three'.*Notes, One, Two"):
        read_table(path, sheet="Three")
    assert len(read_table(saved(workbook(Notes=[["Read me"]], One=ROWS)))) == 2


def test_a_formula_needs_its_saved_result(saved):
    data = workbook(One=[*ROWS, [5, "=A4+1"]])
    with pytest.raises(InputError, match=r"row 4, column 'b'.*formula that was never calculated"):
        read_table(saved(data)).columns[1].numbers()
    assert read_table(saved(data)).columns[0].numbers().tolist() == [1, 3, 5]
    calculated = edited(data, b"</f><v />", b"</f><v>6</v>")
    assert read_table(saved(calculated)).columns[1].numbers().tolist() == [2, 4, 6]


def test_a_sheet_that_understates_its_size_loses_no_row(saved):
    assert len(read_table(saved(edited(workbook(One=ROWS), b"A1:B3", b"A1:B2")))) == 2


def test_limits(saved, monkeypatch):
    monkeypatch.setattr(_workbook, "MOST_UNPACKED_BYTES", 100_000)
    monkeypatch.setattr(_workbook, "MOST_CELLS", 1000)
    data = workbook(One=ROWS)
    with pytest.raises(InputError, match="unpacks to"):
        read_table(saved(edited(data, b"<sheetData>", b"<sheetData>" + b" " * 200_000)))
    with pytest.raises(InputError, match="spans over 1,000 cells"):
        read_table(saved(edited(data, b'<row r="3"', b'<row r="999999999"')))


def test_a_cut_off_workbook_is_refused(saved):
    data = workbook(One=ROWS)
    for size in range(10, len(data), 500):
        with pytest.raises(InputError, match="not a readable xlsx"):
            read_table(saved(data[:size]))


def test_a_zero_saved_in_place_of_a_result_is_not_a_number(saved):
    zero = edited(workbook(One=[*ROWS, [5, "=A4+1"]]), b"</f><v />", b"</f><v>0</v>")
    table = read_table(saved(zero))
    column = table.columns[1]
    for use in (column.numbers, column.groups, lambda: table.where(column, ["2"])):
        with pytest.raises(InputError, match="never calculated"):
            use()
    source, stream = zipfile.ZipFile(io.BytesIO(zero)), io.BytesIO()
    with zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'fullCalcOnLoad="1"', b""))
    assert read_table(saved(stream.getvalue())).columns[1].numbers().tolist() == [2, 4, 0]


def calculated(rows, results):
    """A workbook that asks to be recalculated, with a result saved for each formula."""
    data = workbook(One=rows)
    for formula, result in results.items():
        data = edited(data, formula + b"</f><v />", formula + b"</f><v>%b</v>" % result)
    return data


def test_a_zero_among_other_results_is_read_with_a_doubt(saved):
    rows = [["a", "b"], ["=2*3", 2], [3, "=1-1"]]
    table = read_table(saved(calculated(rows, {b"2*3": b"6", b"1-1": b"0"})))
    first, second = table.columns
    assert second.numbers().tolist() == [2, 0]
    (doubt,) = second.read_as("cycles").warnings
    assert isinstance(doubt, Doubt)
    assert "'b' has a formula saved as 0 in row 3" in doubt
    assert not first.warnings
    assert not table.notes


def test_zeros_alone_do_not_show_that_a_workbook_was_calculated(saved):
    rows = [["a", "b"], [1, 2], [3, "=2*3"], [5, "=1-1"]]
    table = read_table(saved(calculated(rows, {b"2*3": b"0.0", b"1-1": b"0"})))
    with pytest.raises(InputError, match="never calculated"):
        table.columns[1].numbers()


def test_a_cell_merged_down_belongs_to_each_of_its_rows(saved):
    rows = [["state", "p", "cycles"], ["calm", 0.9, 5], [None, None, 6], ["storm", 0.1, 7]]
    table = read_table(saved(workbook(merged=["A2:A3", "B2:B3"], One=rows)))
    assert table.columns[0].texts() == ["calm", "calm", "storm"]
    assert table.columns[1].numbers().tolist() == [0.9, 0.9, 0.1]


def test_a_merged_count_is_not_counted_twice(saved):
    table = read_table(saved(workbook(merged=["B2:B3"], One=[["range", "cycles"], *ROWS[1:]])))
    with pytest.raises(InputError, match=r"row 3.*merged"):
        table.columns[1].read_as("cycles")


def test_a_heading_merged_over_two_columns_speaks_for_both(saved):
    rows = [
        ["Cycles at the weld (2024)"],
        ["Stress range [MPa]", None, "Cycles"],
        ["from", "to"],
        [4, 12, 100],
    ]
    table = read_table(saved(workbook(merged=["A1:C1", "A2:B2", "C2:C3"], One=rows)))
    assert [column.heading for column in table.columns] == [
        "Stress range from [MPa]",
        "Stress range to [MPa]",
        "Cycles",
    ]


def test_a_merged_title_is_no_part_of_the_headings(saved):
    table = read_table(saved(workbook(merged=["A1:B1"], One=[["Ranges (2024)"], *ROWS])))
    assert [column.heading for column in table.columns] == ["a", "b"]


def test_styled_cells_far_from_the_data_are_nothing(saved):
    data = workbook({"H1048576": "0.0", "XFD2": "0.0"}, One=ROWS)
    assert read_table(saved(data)).columns[1].numbers().tolist() == [2, 4]


def test_data_far_down_a_sheet(saved):
    assert read_table(saved(workbook(One=[[]] * 2000 + ROWS))).columns[0].rows[0] == 2002
    for note in (["a note"], ["offset", 3]):
        with pytest.raises(InputError, match=r"row 302.*within the first 200 rows"):
            read_table(saved(workbook(One=[note] * 300 + ROWS)))
