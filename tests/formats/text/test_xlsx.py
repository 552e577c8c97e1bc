import zipfile

import pytest
import xlsxwriter

from mcp_ilp import InputError, read
from tests.support import dense

LABELS = [["", "p", "q"], ["p", 0, 1], ["q", 1]]


@pytest.fixture
def with_formula(tmp_path):
    """A labelled matrix whose last cell is a formula, with changes to the XML."""

    def write(value, *changes):
        with xlsxwriter.Workbook(tmp_path / "first.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(LABELS):
                sheet.write_row(number, 0, row)
            sheet.write_formula("C3", "=2*3", None, value)
        with (
            zipfile.ZipFile(tmp_path / "first.xlsx") as first,
            zipfile.ZipFile(tmp_path / "book.xlsx", "w") as changed,
        ):
            for name in first.namelist():
                data = first.read(name)
                for old, new in changes:
                    data = data.replace(old, new)
                changed.writestr(name, data)
        return tmp_path / "book.xlsx"

    return write


CALCULATED = (b' fullCalcOnLoad="1"', b"")


def test_a_zero_that_was_never_calculated_is_refused(with_formula):
    with pytest.raises(InputError, match="C3 holds a formula that was never calculated"):
        read(with_formula(0))


def test_calculated_results_are_read(with_formula):
    assert dense(read(with_formula(6)).A) == [[0, 1], [1, 1]]
    assert dense(read(with_formula(0, CALCULATED)).A) == [[0, 1], [1, 0]]
    empty_text = with_formula("blank", CALCULATED, (b"<v>blank</v>", b"<v></v>"))
    assert dense(read(empty_text).A) == [[0, 1], [1, 0]]
