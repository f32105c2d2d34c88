import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sheets.cells.base import Context
from sheets.cells.dates import Date
from sheets.cells.numbers import Number
from sheets.cells.times import Span, Time
from sheets.cells.words import join_codes, split_codes
from sheets.decoding import decode
from sheets.records import Records

LITRES = Number(0, 1e6, usual=(50, 200_000), whole=True, units={"l": 1, "m3": 1000})
KM = Number(0, 1e5, usual=(0, 5000))
DAY = datetime.date(2026, 3, 25)


def read(kind, *cells, separator=";"):
    records = Records(list(range(len(cells))))
    records.add("column", cells, kind, Context(separator=separator))
    return [
        "refused" if at in records.problems else value
        for at, value in enumerate(records.columns["column"])
    ]


@pytest.mark.parametrize(
    "cell",
    [
        "9000",
        "9.000",
        "9,000",
        "9 000",
        "9'000",
        "9.000,00",
        "9e3",
        "９０００",
        "๙๐๐๐",
        "9 m³",
        9e3,
    ],
)
def test_litres(cell):
    assert read(LITRES, cell) == [9000]


@pytest.mark.parametrize("cell", ["-1", "12.5", "9,00,0", "9 kg", "~900", "nan", "1e99", DAY])
def test_not_litres(cell):
    assert read(LITRES, cell) == ["refused"]


def test_the_column_settles_its_decimal_mark():
    assert read(KM, "1.234") == ["refused"]
    assert read(KM, "1.234", separator=",") == [1.234]
    assert read(KM, "1.234", "12,5") == [1234, 12.5]
    assert read(KM, "1.234", "12.5") == [1.234, 12.5]
    assert read(KM, "1.234", "116.500") == [1.234, 116.5]
    assert read(KM, "1,234", "850") == [1234, 850]
    assert read(KM, "1.234", "2.5", "3,5") == ["refused", 2.5, 3.5]


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-25", "2026/3/25", "25/03/26", "3/25/2026", "25.03.2026", "20260325", "46106"),
        *("25-Mar-26", "March 25th, 2026", "Wed 25 Mar 2026", "25 de marzo de 2026", "25. März 26"),
        *("2026年3月25日", "25/03/2569", "25 มี.ค. 2569", "2026-03-25T00:00:00Z", "3/25/26 0:00"),
        *(46106.0, DAY, datetime.datetime(2026, 3, 25, 6)),
    ],
)
def test_dates(cell):
    assert read(Date(), cell) == [DAY]


def test_the_column_settles_its_date_order():
    april, march = datetime.date(2026, 4, 3), datetime.date(2026, 3, 4)
    assert read(Date(), "03/04/2026", "2026-03-25") == ["refused", DAY]
    assert read(Date(), "03/04/2026", "25/03/2026") == [april, DAY]
    assert read(Date(), "03/04/2026", "03/25/2026") == [march, DAY]
    assert read(Date(), "03/04/2026", "03/25/2026", "25/03/2026") == ["refused"] * 3
    assert read(Date(), "03.04.2026", "04.04.2026")[0] == april
    assert read(Date(), "31/02/2026", "25/03", "12") == ["refused"] * 3


@pytest.mark.parametrize(
    ("minutes", "cells"),
    [
        (
            390,
            ["6:30", "06:30:00", "6.30", "6h30", "0630", "6:30 a.m.", "6時30分", 630.0, 6.5 / 24],
        ),
        (1080, ["18", "6pm", "18h", "18 Uhr", "0.75", "0,75", 46106.75, datetime.time(18)]),
        (0, ["12 AM", "midnight", "00:00"]),
        (1560, ["26:00", "02:00 +1", datetime.timedelta(hours=26)]),
        ("refused", ["6.5", "6:60", "13pm", "49:00", "soon", DAY]),
    ],
)
def test_times(minutes, cells):
    assert [read(Time(), cell)[0] for cell in cells] == [minutes] * len(cells)


def test_times_in_their_column_and_in_spans():
    assert read(Time(), "0.30", "6.30") == [30, 390]
    assert read(Time(), 0.25, 1.0) == [360, 1440]
    assert read(Span(), "6:00 – 18:00", "6am to 6pm", "24/7") == [(360, 1080)] * 2 + [(None, None)]


@given(st.lists(st.text('a1 ,;/"(+', min_size=1).filter(lambda code: code == code.strip())))
def test_lists_of_codes_survive_any_marks(codes):
    assert split_codes(join_codes(codes)) == tuple(codes)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "São Paulo;Goiânia;Nº 5"),
        ("cp1250", "Łódź;Kraków;Gdańsk"),
        ("cp1251", "Москва;Тверь"),
        ("cp1253", "Αθήνα;Πάτρα"),
        ("cp1254", "Eskişehir;Muğla;Çankırı"),
        ("cp1255", "ירושלים;באר שבע"),
        ("cp1256", "الرياض;جدة"),
        ("cp874", "สระบุรี;ขอนแก่น"),
        ("gbk", "北京;上海加油站"),
        ("cp950", "台北;高雄加油站"),
        ("cp932", "東京;さいたま"),
        ("cp949", "서울;부산주유소;강남점;대전;인천"),
        ("cp850", "München;Köln Süd;Orléans"),
    ],
)
def test_code_pages_are_told_apart_by_a_few_words(encoding, names):
    text, note = decode(f"name\n{names}\n".encode(encoding))
    assert text == f"name\n{names}\n"
    assert note.startswith("Read as")


def test_one_stray_byte_does_not_spoil_utf8():
    assert decode("Río;".encode() + "Peña".encode("cp1252")).text == "Río;Peña"
