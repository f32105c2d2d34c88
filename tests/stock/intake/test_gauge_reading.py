"""Every report here is invented."""

import contextlib
import datetime
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stock.gauges.reading import MOST_CHARACTERS, GaugeError, read_reports, text_of_file
from tests.support.gauges import computer_report, display_report, row
from tests.support.manual import example

NOW = datetime.datetime.fromisoformat("2026-03-25T08:00")
ROWS = row(1, "SIN PLOMO 95", 8700, 12300), row(2, "GO  20 M3 2", 410, 20590, water="")
PACKED = computer_report((1, 8700.25, 12300, 0), (12, 410, 20590, 0))


def levels(text):
    (report,) = read_reports(text)
    assert not report.fault
    return [(each.tank, each.product, each.volume, each.ullage) for each in report.levels]


@pytest.mark.parametrize(
    "mangle",
    [
        str,
        lambda text: text.replace("\x01", "<SOH>").replace("\x03", "<ETX>"),
        lambda text: text.replace("\r\n", "\r"),
        lambda text: text.replace("\r\n", "\n\n"),
        lambda text: text.replace(" ", "\xa0"),
        lambda text: re.sub(r"(?m)^ +", "", text),
        lambda text: re.sub(r"(?m)^", "    ", text),
        lambda text: re.sub(r" +", " ", text),
        lambda text: re.sub(r"  +", "\t", text),
        lambda text: text[text.index("MAR") : -3],
        lambda text: text_of_file(text.encode("utf-16")),
    ],
)
def test_the_display_form_outlasts_a_paste(mangle):
    text = mangle(display_report(*ROWS, site=("4411 ALDER", "9 MILL ROAD")))
    assert levels(text) == [("1", "SIN PLOMO 95", 8700, 12300), ("2", "GO 20 M3 2", 410, 20590)]
    assert read_reports(text)[0].site == ("4411 ALDER", "9 MILL ROAD")


@pytest.mark.parametrize(
    ("headings", "line"),
    [
        (
            "PRODUCTO TANQ              VOL    VOL CT    POR LL   ALTURA    AGUA      TEMP",
            "  3  SUPER 98              7100      7050    13900    880.5             17.20",
        ),
        (
            "TANK   PRODUKT              VOLUMEN   TC VOLUME  L.RAUM   HOEHE WASSER   TEMP",
            "   3   SUPER 98                7100           -   13900     880      -   -3.5",
        ),
        (
            "CUVE PRODUIT             VOLUME TC VOLUME   CREUX     HAUT      EAU      TEMP",
            "  3  SUPER 98              7100         0    13900    880.5      0.0    17.20",
        ),
    ],
)
def test_headings_in_other_languages(headings, line):
    for text in (line, re.sub(" +", " ", line)):
        assert levels(display_report(text, headings=headings)) == [("3", "SUPER 98", 7100, 13900)]


@pytest.mark.parametrize(
    "line",
    [
        "  1  SUPER 98                 -         -        -        -        -        -",
        "  1  SUPER 98                                        880.5     0.00    17.20",
        "  1  SUPER 98             PROBE OUT",
        "1 SUPER 98 7100 13900 880.5 0.00 17.20",
    ],
)
def test_a_products_figures_are_never_taken_for_a_missing_volume(line):
    (level,) = read_reports(display_report(line))[0].levels
    assert level.volume is None
    assert level.doubt


@pytest.mark.parametrize(
    ("written", "meant", "is_in_doubt"),
    [
        ("MAR  1, 2026 12:04 AM", "2026-03-01T00:04", False),
        ("DIC 31, 2025 15:34", "2025-12-31T15:34", False),
        ("03-17-26 12:55 PM", "2026-03-17T12:55", False),
        ("21-04-18  4:38", "2018-04-21T04:38", False),
        ("26-03-24 23:00", "2026-03-24T23:00", False),
        ("03/10/26 10:36 PM", "2026-03-10T22:36", True),
        ("10-03-26 06:00", "2026-03-10T06:00", True),
    ],
)
def test_dates(written, meant, is_in_doubt):
    (report,) = read_reports(display_report(*ROWS, date=written))
    assert report.time_nearest(NOW) == datetime.datetime.fromisoformat(meant)
    assert report.is_date_in_doubt == is_in_doubt


@pytest.mark.parametrize(
    "text",
    [PACKED, PACKED[1:-1], f"^A{PACKED[1:-1]}^C", f"> i20100\n{PACKED[:80]}\r\n{PACKED[80:]}\n"],
)
def test_the_computer_form(text):
    assert levels(text) == [("1", "", 8700.25, 12300), ("12", "", 410, 20590)]
    assert read_reports(text)[0].time_nearest(NOW) == NOW.replace(hour=6, minute=30)


def test_the_manuals_example():
    assert [volume for _, _, volume, _ in levels(example("tanks.md", "text"))] == [8700, 4100]


def test_a_level_that_the_gauge_doubts_says_why():
    tanks = (1, 500, 9, 0b001), (2, 500, 9, 0b010), (3, 500, 9, 0b100), (4, float("nan"), 9, 0)
    doubts = [each.doubt for each in read_reports(computer_report(*tanks))[0].levels]
    assert [doubt[:14] for doubt in doubts] == [
        "A delivery was",
        "",
        "The gauge says",
        "The gauge give",
    ]


def test_a_damaged_report_does_not_spoil_its_neighbours():
    other = display_report(*ROWS).replace("I20100", "I21400")
    texts = [PACKED.replace("4607", "4608"), display_report(*ROWS), PACKED[:60], other, PACKED]
    texts.append(computer_report((1, 5, 5, 0), time="2613250630"))
    texts.append(display_report(*ROWS, date=""))
    reports = read_reports("\n".join(texts))
    assert [(each.line, each.fault[:16]) for each in reports] == [
        (1, "Its checksum is "),
        (10, ""),
        (15, "It is cut short:"),
        (29, ""),
        (30, "Its time, 261325"),
        (39, "No date and time"),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("hello", "No inventory"),
        ("\x019999FF1B\x03", "did not know"),
        (" " * MOST_CHARACTERS + "x", "limit"),
    ],
    ids=["other", "unknown command", "long"],
)
def test_what_is_no_report(text, cause):
    with pytest.raises(GaugeError, match=cause):
        read_reports(text)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(0, len(PACKED) - 1), st.characters(max_codepoint=255), st.integers(0, 300))
def test_one_wrong_character_never_gives_another_level(place, character, other_place):
    with contextlib.suppress(GaugeError):
        (report,) = read_reports(PACKED[:place] + character + PACKED[place + 1 :])
        assert report.fault or [each.volume for each in report.levels] == [8700.25, 410]
    with contextlib.suppress(GaugeError):  # with no checksum, it must only not crash
        text = display_report(*ROWS)
        read_reports(text[:other_place] + character + text[other_place + 1 :])
