"""What was recorded, beside what was planned. The morning's five stops plan 22,500 L."""

import csv
import html
import io
import re

import pytest
from python_calamine import CalamineWorkbook

from reports.history.report import Report
from reports.periods import Period
from tests.support.cast import DATE
from tests.support.morning import make_morning
from tests.support.plans import plan_with
from tests.support.reports import approved, clock_at, report

THAT_DAY = {"start": DATE, "end": DATE}
RELEASED = [
    "Cost (EUR)",
    "Distance (km)",
    "Delivered (L)",
    "Cost per 1,000 L (EUR)",
    "Fill rate (%)",
    "Trips",
    "Unserved (L)",
]


@pytest.fixture
def morning(cast):
    return make_morning(cast)


@pytest.fixture
def driven(morning):
    """Cedar took 500 L too many, Damson 1,000 L too few, Elm was shut. Two have no record."""
    m = morning
    report(m.n1, "delivered", "09:00", 2, 1, {m.diesel: 6500})
    report(m.n2, "delivered", "07:50", 3, 1, key="mistake")
    report(m.n2, "delivered", "07:51", 3, 1, {m.diesel: 4000}, corrects="mistake")
    report(m.n2, "failed", "08:30", 3, 2, reason="closed")
    return m


def facts(line):
    t = line.totals
    return (
        t.stops,
        t.recorded_stops,
        t.due_litres,
        t.delivered_litres,
        t.short_litres,
        t.failed_stops,
    )


def history(user, **filters):
    return Report(user, Period(DATE, DATE), **filters)


def test_facts_match_those_worked_out_by_hand(driven):
    whole, n1, n2 = (
        (5, 3, 15000, 10500, 5000, 1),
        (3, 1, 6000, 6500, 0, 0),
        (2, 2, 9000, 4000, 5000, 1),
    )
    found = history(driven.manager)
    assert found.overall.totals.litres == 22500
    lines = [found.overall, *found.by_period, *found.by_depot, *found.by_plan]
    assert list(map(facts, lines)) == [whole] * 4
    assert list(map(facts, found.by_tanker)) == [n1, n2]
    assert facts(history(driven.manager, tanker=driven.n2).overall) == n2
    assert not history(driven.admin, depot=driven.south).has_records
    assert not history(driven.outsider).has_records


def test_a_withdrawn_record_no_longer_counts(morning):
    report(morning.n1, "delivered", "07:00", 1, 1, key="first")
    assert history(morning.manager).has_records
    report(morning.n1, "withdrawn", "07:05", corrects="first")
    assert not history(morning.manager).has_records


def test_a_delivery_counts_once_whichever_plan_it_was_reported_against(morning):
    m, old = morning, morning.plan.pk
    trips = [(m.n1, [m.order_c]), (m.n1, [m.order_d]), (m.n1, [m.order_e])]
    with clock_at("05:30"):
        approved(m.dispatcher, plan_with(m.dispatcher, [m.north], trips))
    report(m.n1, "delivered", "09:00", 2, 1, plan=old)
    report(m.n1, "delivered", "09:05", 1, 1)  # the same stop, as the new plan numbers it
    report(m.n2, "delivered", "07:50", 3, 1, plan=old)  # from a phone that had no signal
    found = history(m.manager)
    # Damson's litres are real, but the stop that is planned there now has no record.
    assert facts(found.overall) == (3, 1, 11000, 11000, 0, 0)
    assert list(map(facts, found.by_tanker)) == [(3, 1, 6000, 6000, 0, 0), (0, 0, 5000, 5000, 0, 0)]


def table(client):
    text = client.get("/history/export.csv", THAT_DAY).content.decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text))
    assert list(row)[:16] == ["From", "To", *RELEASED, *(f"Previous: {n}" for n in RELEASED)]
    return row


def test_the_page_and_exports_tell_facts_from_plans(driven, visit):
    client = visit(driven.manager)
    page = client.get("/history/", THAT_DAY)
    assert [
        (card["label"], card["value"], card["note"]) for card in page.context["page"].fact_cards()
    ] == [
        ("Stops with a record", "60.0", "3 of 5 planned"),
        ("Delivered", "10,500", "of 15,000 L planned for those stops"),
        ("Short of plan", "5,000", "33.3% of the plan for those stops"),
        ("Failed stops", "1", "of 3 recorded"),
    ]
    assert page.text.count("<td>60.0</td><td>10,500</td><td>5,000</td><td>1</td>") == 3
    narrowed = client.get("/history/", THAT_DAY | {"depot": driven.north.pk}).text
    (link,) = re.findall(r'href="([^"]*csv\?from=[^"]*)"', narrowed)
    assert "Damson" in client.get(html.unescape(link)).getvalue().decode()

    row = table(client)
    assert row["Delivered (L)"] == "22500"
    assert list(row.values())[16:23] == ["22500", "5", "3", "15000", "10500", "5000", "1"]
    assert row["Previous: Recorded as delivered (L)"] == ""
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(client.get("/history/export.xlsx", THAT_DAY).content)
    )
    assert book.get_sheet_by_name("Tankers").to_python()[2][14:21] == [
        9000,
        2,
        2,
        9000,
        4000,
        5000,
        1,
    ]


def test_a_company_that_records_nothing_sees_only_plans(morning, visit):
    client = visit(morning.manager)
    page = client.get("/history/", THAT_DAY).text
    assert "Planned litres" in page
    assert "No deliveries were recorded" in page
    assert not any(word in page for word in ("Delivered", "Recorded", "Short", "Failed"))
    assert list(table(client).values())[16:23] == ["22500"] + [""] * 6
