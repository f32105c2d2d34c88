"""How sheets of tanks and readings are read, with no database."""

import datetime

import pytest

from sheets.export import to_xlsx
from tests.imports.parsing import bad_lines, parse_only

TANK = {"station": "A", "tank": "1", "product": "diesel", "capacity": 20_000}


def rows_of(tmp_path, kind, content, *flags):
    status, rows, errors = parse_only(tmp_path, kind, content, *flags)
    assert status == 0, errors
    return rows


@pytest.mark.parametrize(
    "header",
    [
        "station;tank;product;capacity;safe_fill;heel",
        "Site ID;Tank #;Grade;Tank Capacity (L);Safe Fill Level;Dead Stock",
        "Tankstelle;Tank-Nr.;Sorte;Fassungsvermögen;Füllgrenze;Totbestand",
        "Estación;Nº Tanque;Producto;Capacidad (litros);Llenado máximo;Volumen muerto",
        "Station;N° de cuve;Produit;Capacité;Niveau max;Stock mort",
    ],
)
def test_headers_of_tanks(tmp_path, header):
    rows = rows_of(tmp_path, "tanks", f"{header}\nA;1;diesel;20 000;19000;600")
    assert rows == [TANK | {"safe_fill": 19_000, "heel": 600}]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("capacity,safe fill,heel", "20000,90%,2.5%"),
        ("capacity,Safe fill (%),Heel %", "20000,90,2.5"),
        ("capacity,safe fill,heel", "20000,90,500"),
        ("capacity,safe fill,heel", "20000,0.9,500"),
        ("Capacity (m3),safe fill,heel", "20,18,0.5"),
        ("Capacity (m3),safe fill,heel (L)", "20,90,500"),
        ("capacity,safe fill,heel,unit", "20,90%,0.5,m3"),
    ],
)
def test_units_and_percentages(tmp_path, header, cells):
    rows = rows_of(tmp_path, "tanks", f"station,tank,product,{header}\nA,1,diesel,{cells}")
    assert rows == [TANK | {"safe_fill": 18_000, "heel": 500}]


def test_tanks_that_cannot_be(tmp_path):
    lines = ["A,1,d,100,95,0", "A,2,d,9000,9001,0", "A,3,d,9000,8000,8000", "A,4,,9000,,"]
    lines += ["A,5,d,9000,101%,", "A,1,d,200,95,0"]
    sheet = "\n".join(["station,tank,product,capacity,safe_fill,heel", *lines])
    status, rows, errors = parse_only(tmp_path, "tanks", sheet)
    assert (status, bad_lines(errors)) == (2, [3, 4, 5, 6, 7])
    assert [row["safe_fill"] for row in rows] == [95]


@pytest.mark.parametrize(
    ("header", "cells", "time"),
    [
        ("time", "2026-03-24 06:30", "2026-03-24T06:30"),
        ("Timestamp", "2026-03-24T06:30:15.2Z", "2026-03-24T06:30:15+00:00"),
        ("Reading time", "2026-03-24T06:30:00-05:00", "2026-03-24T06:30-05:00"),
        ("Time (UTC)", "24 Mar 2026 06:30", "2026-03-24T06:30+00:00"),
        ("Date/Time", "3/24/2026 6:30:15 PM", "2026-03-24T18:30:15"),
        ("Date", "24.03.2026 6.30", "2026-03-24T06:30"),
        ("time", "46105.2708333333", "2026-03-24T06:30"),
        ("time", "1774333800", "2026-03-24T06:30+00:00"),
        ("Datum;Uhrzeit", "24.03.26;06:30 Uhr", "2026-03-24T06:30"),
        ("Hora;Fecha", "0630;24/03/2026", "2026-03-24T06:30"),
        ("Dip date;Dip time", "2026-03-24 00:00:00;6h30", "2026-03-24T06:30"),
        ("date;time", "2026-03-24;24:00", "2026-03-25T00:00"),
        ("date", "2026-03-24", "2026-03-24T00:00"),
    ],
)
def test_times(tmp_path, header, cells, time):
    rows = rows_of(tmp_path, "readings", f"station;tank;{header};Volume\nA;01;{cells};8700")
    assert rows == [{"station": "A", "tank": "01", "time": time, "litres": 8700}]


def test_a_workbooks_own_dates_and_times(tmp_path):
    day = datetime.date(2026, 3, 24)
    moment = datetime.datetime.combine(day, datetime.time(6, 30, 15))
    cells = [
        ("A", 1, None, moment, 8.7),
        ("A", 2, day, datetime.time(7), 9),
        ("B", 1, None, day, 0),
    ]
    book = {
        "Notes": (["Nothing"], []),
        "Dips": (["Site", "Tank", "Day", "Time", "Stock (m3)"], cells),
    }
    assert [tuple(row.values()) for row in rows_of(tmp_path, "readings", to_xlsx(book))] == [
        ("A", "1", "2026-03-24T06:30:15", 8700),
        ("A", "2", "2026-03-24T07:00", 9000),
        ("B", "1", "2026-03-24T00:00", 0),
    ]


def test_a_sheet_laid_out_for_people(tmp_path):
    sheet = """Dips for 24 March 2026
Station,Tank,Time,Level (mm),Ullage,Litres
A,1,06:30,900,100,8700
,2,,800,100,12.5
,3,,,,
B,,,,,
,1,07:00,700,100,6000.4
Total,,,,,14713"""
    assert [tuple(row.values()) for row in rows_of(tmp_path, "readings", sheet)] == [
        ("A", "1", "2026-03-24T06:30", 8700),
        ("A", "2", "2026-03-24T06:30", 12),
        ("B", "1", "2026-03-24T07:00", 6000),
    ]


@pytest.mark.parametrize(
    ("header", "cells", "cause"),
    [
        ("time,litres", "03/04/2026 06:00,900", "could be 3 April 2026 or 4 March 2026"),
        ("time,litres", "2026-02-30 06:00,900", "is not a date and time"),
        ("time,litres", "2026-03-24 25:00,900", "is not a date and time"),
        ("time,litres", "2026-03-24 06:00 EST,900", "is not a date and time"),
        ("time,litres", "06:00,900", "no dates"),
        ("date,time,litres", "2026-03-24,,900", "Nothing is given for time"),
        ("time,litres", "2026-03-24 06:00,-5", "is not from 0"),
        ("time,litres", "2026-03-24 06:00,8.7", "another unit"),
        ("time,gallons", "2026-03-24 06:00,900", "usgal or impgal"),
        ("time,Level (cm)", "2026-03-24 06:00,90", "it is a height"),
        ("time,Level %", "2026-03-24 06:00,90", "it is a percentage"),
    ],
)
def test_what_would_be_a_guess_is_refused(tmp_path, header, cells, cause):
    status, rows, errors = parse_only(tmp_path, "readings", f"station,tank,{header}\nA,1,{cells}")
    assert (status, rows) == (2, [])
    assert cause in errors
