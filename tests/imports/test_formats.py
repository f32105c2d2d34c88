"""How files are read, with no database."""

import datetime
import functools
import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from imports.formats import FORMATS
from sheets.export import to_xlsx
from sheets.grid import Options
from tests.imports.parsing import bad_lines, parse_only

DATA = Path(__file__).parent.parent / "data"
ANSWERS = {
    f"{folder}/{name}": answer
    for folder in ("sheets", "sheets/office")
    for name, answer in json.loads((DATA / folder / "answers.json").read_bytes()).items()
}


@pytest.fixture
def run(tmp_path):
    return functools.partial(parse_only, tmp_path)


@pytest.mark.parametrize("name", ANSWERS)
def test_each_sample_gives_its_answer(run, name):
    answer = ANSWERS[name]
    status, rows, errors = run(answer["kind"], (DATA / name).read_bytes())
    assert len(rows) == len(answer["rows"])
    for expected in answer["rows"]:
        assert any(expected.items() <= row.items() for row in rows), expected
    assert bad_lines(errors) == answer.get("bad_lines", [])
    assert status == (2 if "bad_lines" in answer else 0)


def test_parse_only_needs_no_data_folder_and_prints_utf8_in_any_locale():
    environment = os.environ | {"TANKROUTE_DATA_DIR": os.devnull, "PYTHONIOENCODING": "ascii"}
    file = DATA / "sheets/stations-thai.csv"
    command = [sys.executable, "-m", "config", "import_table", "stations", file, "--parse-only"]
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert "สมเด็จ" in done.stdout.decode()


CLEAN = [
    {"code": "007", "name": "Río, Seco", "lat": 45.5, "lon": -9.25},
    {"code": "B", "name": "Total", "lat": 45.125, "lon": -9},
]
PLAIN = 'code,name,lat,lon\n007,"Río, Seco",45.5,-9.25\nB,Total,45.125,-9\n'


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",\r\n"),
        PLAIN.replace("í", "i\u0301").replace(" ", "\xa0"),
        PLAIN.replace("007", '="007"'),
        PLAIN.replace("007", "'007"),
        f"```csv\n{PLAIN}```\n",
        f"Stations\nDepot,North\n\nWhat,,Where,\n{PLAIN}Total,,,\nPrinted on 2 March\n",
        PLAIN.replace("\nB", "\n,,,\n  \ncode,name,lat,lon\nB"),
        PLAIN.replace("lon\n", "lon\n,,deg,deg\n,,-,-\n"),
        "code,name,Position,\n,,lat,lon\n" + PLAIN.partition("\n")[2],
        "sep=;\nStation ID; NAME ;Latitude (°);Lng\n007;Río, Seco;45,5;−9,25\nB;Total;45,125;9-",
        "# a, b\n# c, d\nKod;Nazwa;Breite;Länge\n007;Río, Seco;45,5;-9,25\nB;Total;45,125;-9",
        "รหัส (code)\tชื่อ\tพิกัด\n007\t\"Río,\nSeco\"\t45°30'N 9°15'W\nB\tTotal\tPOINT(-9 45.125)",
        "| code | name | lon, lat |\n|--|--|--|\n|007|Río, Seco|-9,25 45,5|\n|B|Total|-9;45.125|",
    ],
)
def test_an_ordinary_file_reads_as_the_clean_one(run, content):
    assert run("stations", content)[:2] == (0, CLEAN)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ('A;"Nord;1;2\nB;Sud";3;4\nC;"x;y";5;6', ["Nord", 'Sud"', "x;y"]),
        ('A;"Bar "Sole" Est";1;2\nB;"Sole" Est;3;4', ['Bar "Sole" Est', '"Sole" Est']),
        ('A;"two\n\nlines ""q""";1;2\nB;5" pipe;3;4', ['two lines "q"', '5" pipe']),
    ],
)
def test_quotes_never_swallow_rows(run, text, names):
    assert [row["name"] for row in run("stations", f"code;name;lat;lon\n{text}")[1]] == names


@pytest.mark.parametrize(
    ("cells", "layout"),
    [
        *((each, [9000, 6000, 6000]) for each in ("9000/6000/6000", "9.000 + 6.000 + 6.000")),
        *((each, [9000, 6000, 6000]) for each in ("9000,6000,6000", "9,000, 6,000, 6,000")),
        *((each, [9000, 6000, 6000]) for each in ("9000 6000 6000", "9 000 L / 2 x 6 000 L")),
        *((each, [9000, 6000, 6000]) for each in ("9000-6000-6000", "[9000, 6000, 0, 6000]")),
        ("8000 (diesel, hvo)/500", [{"litres": 8000, "products": ["diesel", "hvo"]}, 500]),
    ],
)
def test_compartments_in_one_cell(run, cells, layout):
    assert run("tankers", f"code\tcompartments\nT\t{cells}")[1][0]["compartments"] == layout


@pytest.mark.parametrize(
    "text",
    [
        "code,m3,m2,m1\nT,3000,2000,1000",
        "code,Compartments,Tank 1 (m³),Tank 2 (m³),Tank 3 (m³),Product 1\nT,3,1,2,3,diesel",
        "Truck,Compartment,Compartment,Compartment,Capacity\nT,1000,2000,3000,6000",
        "Truck,Litres,,\n,1,2,3\nT,1000,2000,3000",
        "code,compartments (kL)\nT,1/2/3",
    ],
)
def test_compartments_in_columns(run, text):
    assert run("tankers", text)[1] == [{"code": "T", "compartments": [1000, 2000, 3000]}]


def test_a_plate_is_the_code_only_where_there_is_no_other(run):
    alone = run("tankers", "Registration,compartments\nAB-1,900")[1]
    beside = run("tankers", "Registration,Fleet no,compartments\nAB-1,7,900")[1]
    assert alone == [{"code": "AB-1", "compartments": [900]}]
    assert beside == [{"code": "7", "compartments": [900], "name": "AB-1"}]


def test_product_columns_are_told_from_the_rest(run):
    text = "No,Station,Name,Phone,Diesel (L),P2 m3,Total\n1,A,Alder,5551234,900,1.5,2400\n"
    rows = run("orders", f"{text}2,B,Birch,5551235,100,,100\n,,,,1000,1.5,2500")[1]
    assert [tuple(row.values()) for row in rows] == [
        ("A", "Diesel", 900),
        ("A", "P2", 1500),
        ("B", "Diesel", 100),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("km,1,2,3\n1,0,5,\n2,6,0,no road\n3,,7,-", {"12": 5, "21": 6, "23": None, "32": 7}),
        ("Roads\n,A,B,Total\nA,0,0,0\nB,4,0,4\nTotal,4,0,4", {"AB": 4, "BA": 4}),
        ("A,B\nA,0,1\nB,2,0", {"AB": 1, "BA": 2}),
        ("B,A,\n1,0,A\n0,2,B", {"AB": 1, "BA": 2}),
        ("Code,Name,A,B\nA,Alder,,1\nB,Birch,2,", {"AB": 1, "BA": 2}),
        ("from/to,A,B\nD,1,2", {"DA": 1, "DB": 2, "AD": 1, "BD": 2}),
        ("Origin,Destination,Distance (m)\nA,B,1500\nA,A,0", {"AB": 1.5}),
    ],
)
def test_distances(run, text, expected):
    status, rows, _ = run("distances", text)
    assert (status, {row["from"] + row["to"]: row["km"] for row in rows}) == (0, expected)


ORDER = "station;product;litres;date\nA;diesel;900;"


@pytest.mark.parametrize(
    ("kind", "content", "flags", "value"),
    [
        ("orders", f"{ORDER}03/04/2026", ["--date-order", "mdy"], "2026-03-04"),
        ("distances", "from;to;km\nA;B;1.234", ["--decimal", "comma"], 1234),
        ("stations", "code,name\nA,坑管福怜".encode("gbk"), ["--encoding", "gbk"], "坑管福怜"),
        ("stations", "Key,Town\nA,Birr", ["--map", "key=code"], "A"),
        ("stations", "code,name,name\nA,x,y", ["--map", "name (column C)=name"], "y"),
        ("stations", to_xlsx({t: (["code"], [[t]]) for t in "AB"}), ["--sheet", "b"], "B"),
    ],
    ids=lambda each: each[0] if isinstance(each, list) else "",
)
def test_doubt_names_the_flag_that_settles_it(run, kind, content, flags, value):
    status, rows, errors = run(kind, content, "--skip-bad-rows")
    assert (status, rows) == (2, [])
    assert flags[0] in errors
    status, [row], _ = run(kind, content, *flags)
    assert (status, list(row.values())[-1]) == (0, value)


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("stations", "code,name\nA,x\na,y", "line 3: This code is also in row 2"),
        ("stations", "code,lat,lon\nA,45,5,9,2", "line 2: There are more cells"),
        ("stations", "code,lat,lon\nA,45,", "line 2: Give both"),
        ("stations", 'code,name\nA,"x\ny"\n\n,z', "line 5: Nothing is given for code"),
        ("stations", "code\n1.23E+11", "lost digits"),
        ("stations", "code,lat\nA,45", "No column was recognised as lon"),
        ("stations", "<html><table>", "web page"),
        ("stations", "", "empty"),
        ("tankers", "code,compartments\nT,13x1000", "has 13"),
        ("orders", "station,product,litres\nA,diesel,", "line 2: Nothing is given for litres"),
        ("orders", "station,product,gallons\nA,diesel,900", "could be usgal"),
        ("orders", "station,product,qty,unit\nA,diesel,900,kg", "“kg” is not litres"),
        ("distances", ",A,B\nA,,far\nB,1,", "line 2: To B, km: “far” is not a number"),
        ("distances", "minutes,A,B\nA,,1\nB,1,", "matrix of times"),
        ("distances", "from,to,km\nA,B,", "line 2: Nothing is given for km"),
    ],
)
def test_a_refusal_names_its_place_and_cause(run, kind, text, cause):
    status, _, errors = run(kind, text)
    assert status == 2
    assert cause in errors


def test_unlikely_coordinates_are_read_with_a_warning(run):
    near = "".join(f"N{n},45.{n},9.{n}\n" for n in range(5))
    status, rows, errors = run("stations", f"code,lat,lon\n{near}S,9.2,45.2\nF,52,9\nZ,0,0")
    assert (status, len(rows), errors.count("warning")) == (0, 8, 3)
    for warning in ("S looks as if", "F lies far", "Z is at 0, 0"):
        assert warning in errors


def orders_xlsx():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"date_1904": True}) as book:
        book.add_worksheet("Notes").write(0, 0, "Invented orders.")
        sheet = book.add_worksheet("Week 13")
        code, day, clock = (
            book.add_format({"num_format": f}) for f in ("0000", "d/m/yy", "[h]:mm")
        )
        sheet.merge_range("A1:F1", "Orders for week 13")
        sheet.write_row("A3", ["Station", "Product", "Litres", "Date", "Earliest", "Latest"])
        sheet.merge_range("A4:A5", 41, code)
        sheet.write_column("A6", ["Città", "C3", "Total"])
        sheet.write_column("B4", ["diesel", "petrol", "diesel", "diesel"])
        sheet.write_column("C4", [9000, 4500, 800, 700, 15000])
        sheet.write_formula("C4", "=90*100", None, 9000)
        sheet.write_column("D4", [datetime.date(2026, 4, 3)] * 4, day)
        sheet.write_column("E4", [6.5 / 24] * 4)
        sheet.write_column("F4", [26 / 24] * 3, clock)
        sheet.write_formula("F7", "=NA()", None, "#N/A")
    return output.getvalue()


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_workbook_is_read_as_it_is_shown(run, ending):
    saved = DATA / f"workbooks/orders.{ending}"
    _, rows, errors = run("orders", orders_xlsx() if ending == "xlsx" else saved.read_bytes())
    when = "2026-04-03", "06:30", "26:00"
    assert [tuple(row.values()) for row in rows] == [
        ("0041", "diesel", 9000, *when),
        ("0041", "petrol", 4500, *when),
        ("Città", "diesel", 800, *when),
    ]
    assert "line 7: Latest: “#N/A” is a spreadsheet error" in errors


def sparse(corner):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "code")
        sheet.write(corner, "x")
    return output.getvalue()


def zipped(size):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("content.xml", "")
        archive.filelist[0].file_size = size
    return output.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"a" * 50_000_001, "limit of 50 MB"),
        (lambda: b"code\n" * 101_000, "101,000 rows"),
        (lambda: b"a," * 2001, "2,002 columns"),
        (lambda: zipped(300_000_000), "unpacks to 300 MB"),
        (lambda: sparse("XFD1048576"), "stray cell"),
        (lambda: sparse("A200000"), "200,000 rows"),
        (lambda: orders_xlsx()[:-100], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
    ],
)
def test_files_past_a_limit_or_damaged_are_refused(run, make, cause):
    status, _, errors = run("stations", make())
    assert status == 2
    assert cause in errors


HEADERS = [
    b"",
    b"code,coordinates,hours,opens,name\n",
    b"code;compartments;km_cost;m1\n",
    b"station,diesel,date,window,tankers\n",
    b"station,product,litres,priority\n",
    b"from,to,km,minutes\n",
    b",1,2\n1,",
    b"station,tank,time,litres\nA,1,",
    b"station,tank,product,capacity,safe_fill\nA,1,d,",
]
CELLS = st.text('0123456789,,;;\n\n\t"./:-x(é²٣ e', max_size=60).map(str.encode)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.sampled_from(HEADERS), st.binary(max_size=60) | CELLS)
def test_any_bytes_give_rows_or_causes(header, body):
    for kind in FORMATS.values():
        parsed = kind.parse(header + body, Options())
        records = parsed.records
        assert records.lines or parsed.stops or parsed.notes
        assert all(len(values) == len(records.lines) for values in records.columns.values())
        assert all(records.row(at)[key] for at in records.sound() for key in kind.keys)
