import zipfile
from datetime import datetime

import pytest
from openpyxl import Workbook

from helpers.inputs.errors import InputError
from helpers.inputs.surveys import read_surveys

HEADER = ["region", "year", "tested", "positive"]
ROW = ["Cork", 1991, 1786, 12]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read_book(book, *edits):
        """Each edit is (member, old, new), for what openpyxl itself never writes."""
        book.save(tmp_path / "plain.xlsx")
        with (
            zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
            zipfile.ZipFile(tmp_path / "herds.xlsx", "w", zipfile.ZIP_DEFLATED) as edited,
        ):
            members = {name: plain.read(name).decode() for name in plain.namelist()}
            for name, old, new in edits:
                assert old in members[name]
                members[name] = members[name].replace(old, new)
            for name, text in members.items():
                edited.writestr(name, text)
        return read_surveys(tmp_path / "herds.xlsx")

    return read_book


def test_the_one_sheet_with_surveys_is_found(read):
    data = [["Surveys"], [], [None, *HEADER], [None, "Cork", datetime(1991, 5, 1), "1,786", 12.0]]
    table = read(workbook(About=[["Read me"]], Data=data))
    assert table.rows.to_numpy().tolist() == [ROW]
    assert 'sheet "Data"' in table.notes[0]


def test_several_candidate_sheets_are_refused_unless_hidden(read):
    book = workbook(New=[HEADER, ROW], Old=[HEADER, ["Cork", 1991, 5, 1]])
    with pytest.raises(InputError, match=r'sheet "New".*sheet "Old"'):
        read(book)
    book["Old"].sheet_state = "hidden"
    assert read(book).rows.to_numpy().tolist() == [ROW]


def test_names_are_read_as_shown(read):
    book = workbook(Data=[HEADER, [7, 1991, 5, 1], ["=SUM(A1)", 1991, 5, 1], ["NA", 1991, 5, 1]])
    book["Data"]["A2"].number_format = "000"
    assert read(book).regions == ("007", "=SUM(A1)", "NA")


def test_percentage_is_not_a_count(read):
    book = workbook(Data=[HEADER, [], ["Cork", 1991, 5, 1]])
    book["Data"]["D3"].number_format = "0%"
    with pytest.raises(InputError, match='sheet "Data", row 3, column "positive"'):
        read(book)


def test_number_with_three_decimals_is_not_thousands(read):
    with pytest.raises(InputError, match="not a whole number"):
        read(workbook(Data=[HEADER, ["Cork", 1991, 1.786, 1]]))


def test_formula_is_read_only_if_calculated(read):
    book = workbook(Data=[HEADER, ["Cork", 1991, 1786, "=5+7"]])

    def saved(result):
        return SHEET, "5+7</f>", f"5+7</f><v>{result}</v>"

    assert read(book, saved(12)).rows.to_numpy().tolist() == [ROW]
    for edits in ([], [saved(0)]):
        with pytest.raises(InputError, match="no saved result"):
            read(book, *edits)
    book.calculation.fullCalcOnLoad = False
    assert read(book, saved(0)).rows["positive"].tolist() == [0]


def test_understated_extent_loses_no_rows(read):
    book = workbook(Data=[HEADER, ROW, ["Cork", 1992, 5, 1]])
    assert len(read(book, (SHEET, 'ref="A1:D3"', 'ref="A1:D2"')).rows) == 2


def test_unpacked_size_limit(read):
    with pytest.raises(InputError, match="limit of 30 MB"):
        read(workbook(Data=[HEADER, ROW]), (SHEET, "<sheetData>", "<sheetData>" + " " * 30_000_000))
