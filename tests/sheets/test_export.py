import datetime
import io
import zipfile
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from sheets.export import RUNS_AS_FORMULA, guard, to_csv, to_xlsx, unguard

DAY = datetime.date(2026, 3, 25)


def test_csv_guards_text_and_leaves_numbers_alone():
    row = ["=1+1", "0041", -1.5, Decimal("1E+3"), 1e-7, 9000.0, DAY, True, None]
    text = to_csv(["@a"], [row]).decode("utf-8-sig")
    assert text == "'@a\r\n'=1+1,0041,-1.5,1000,0.0000001,9000,2026-03-25,yes,\r\n"


@given(st.text("'=+-@\t\r0a ", max_size=5))
def test_the_guard_disarms_and_can_be_undone(text):
    assert not guard(text).startswith(RUNS_AS_FORMULA)
    assert unguard(guard(text)) == text


def test_xlsx_keeps_types_and_holds_no_formula():
    moment = datetime.datetime(2026, 3, 25, 6, 30, tzinfo=datetime.UTC)
    texts = ["=1+1", "0041", "http://a.example", "<r>&</r>"]
    content = to_xlsx({"Plan": (["a"], [[*texts, Decimal("1.25"), DAY, moment]])})
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    assert rows[1] == [*texts, 1.25, DAY, moment.replace(tzinfo=None)]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_any_title_makes_a_sheet():
    content = to_xlsx({title: (["a"], []) for title in ("a/b", "A:B", "", "x" * 40)})
    names = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheet_names
    assert names == ["a b", "A B 2", "Sheet", "x" * 31]
