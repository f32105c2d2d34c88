import csv
import io
import json
from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from fleet.models import Depot, Tanker
from planning.models import Plan
from planning.plans.approval import approve_plan
from reports.history.report import Report
from reports.history.totals import Totals
from reports.periods import Grain, Period, first_day
from tests.support.cast import DATE, add_order, make_plan

MARCH = Period(date(2026, 3, 1), date(2026, 3, 31))
IN_MARCH = {"start": "2026-03-01", "end": "2026-03-31"}


@pytest.fixture
def past(cast):
    """Worked out by hand from the cast's costs and roads:

    25 Mar  one plan for both depots, which supersedes another and has a draft beside it
            N1: 100 + 27 km = 127, 7,500 of 10,000 L.  SOUTH1: 120 + 30 km = 150, 7,000 of 9,000 L
    30 Mar  N2: 150 + 20 km = 170, 12,000 of 16,000 L; 20,000 L for Birch fit no tanker
    25 Feb  N1: 100 + 24 km = 124, 1,000 of 10,000 L
    """
    add_order(cast.a, {cast.diesel: 12000}, date(2026, 3, 30))
    add_order(cast.b, {cast.diesel: 20000}, date(2026, 3, 30))
    add_order(cast.b, {cast.diesel: 1000}, date(2026, 2, 25))
    cast.order_a.tankers.add(cast.n1)
    approve_plan(cast.admin, replaced := make_plan(cast.admin, cast.north))
    cast.shared = make_plan(cast.admin, cast.north, cast.south)
    approve_plan(cast.admin, cast.shared, replaces=[replaced.pk])
    make_plan(cast.admin, cast.north)
    for day in (date(2026, 3, 30), date(2026, 2, 25)):
        approve_plan(cast.admin, make_plan(cast.admin, cast.north, date=day))
    return cast


def test_totals_match_those_worked_out_by_hand(past):
    report = Report(past.admin, MARCH, Grain.WEEK)
    assert report.overall.totals == Totals(Decimal(447), 77, 26500, 35000, 3, 20000, stops=4)
    assert report.overall.previous == Totals(Decimal(124), 24, 1000, 10000, 1, 0, stops=1)
    assert round(report.overall.totals.cost_per_1000_litres, 2) == Decimal("16.87")
    assert round(report.overall.totals.fill_percent, 1) == 75.7

    def costs(lines):
        return [(line.totals.cost, line.previous.cost) for line in lines]

    assert costs(report.by_period) == [(0, 0)] * 4 + [(277, 124), (170, 0)]
    assert costs(report.by_depot) == [(297, 124), (150, 0)]
    assert costs(report.by_tanker) == [(127, 124), (170, 0), (150, 0)]
    assert costs(report.by_plan) == [(170, 0), (277, 0)]
    assert Report(past.admin, MARCH, depot=past.south).overall.totals.litres == 7000
    only_n2 = Report(past.admin, MARCH, tanker=past.n2).overall.totals
    assert only_n2 == Totals(Decimal(170), 20, 12000, 16000, 1, 0, stops=1)


def test_a_manager_gets_only_their_depots_share_of_a_shared_plan(past, visit):
    assert Report(past.manager, MARCH).overall.totals.cost == 297
    page = visit(past.manager).get("/history/", IN_MARCH).text
    assert "shared with another depot" in page
    assert f'"{past.shared.get_absolute_url()}"' not in page
    assert "SOUTH" not in page
    assert (
        f'"{past.shared.get_absolute_url()}"' in visit(past.admin).get("/history/", IN_MARCH).text
    )
    assert visit(past.manager).get("/history/", {"depot": past.south.pk}).context["form"].errors


def test_exports_hold_the_same_figures_and_keep_names_as_text(past, visit):
    Depot.objects.filter(pk=past.north.pk).update(name="=1+1")
    Tanker.objects.filter(pk=past.n1.pk).update(code="</script><b>")
    client = visit(past.manager)
    assert "</script><b>" not in client.get("/history/", IN_MARCH).text

    book = client.get("/history/export.xlsx", IN_MARCH).content
    depots = (
        CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_name("Depots").to_python()
    )
    assert depots[1][:5] == ["N", "=1+1", 297, 47, 19500]
    text = client.get("/history/export.csv", IN_MARCH | {"table": "Depots"}).content.decode(
        "utf-8-sig"
    )
    (row,) = csv.DictReader(io.StringIO(text))
    assert not row["Name"].startswith("=")
    assert (float(row["Cost (EUR)"]), float(row["Previous: Cost (EUR)"])) == (297, 124)


def test_plans_in_another_currency_are_pointed_out(past, visit):
    Plan.objects.filter(date=DATE).update(currency="THB")
    assert "costed in THB" in visit(past.manager).get("/history/", IN_MARCH).text


@pytest.mark.parametrize(
    "query",
    [{"start": "soon"}, {"start": "2026-03-02", "end": "2026-03-01"}, {"start": "2001-01-01"},
     {"end": "9999-12-31"}, {"by": "year"}, {"tanker": "x"}],
)  # fmt: skip
def test_bad_filters_are_named(cast, visit, query):
    client = visit(cast.manager)
    assert client.get("/history/", query).context["form"].errors
    assert client.get("/history/export.csv", query).status_code == 400


def test_the_pages_queries_do_not_grow(past, visit, django_assert_num_queries):
    client = visit(past.manager)
    for query in (
        {"start": "2026-03-30", "end": "2026-03-30"},
        {"start": "2026-01-01", "end": "2026-12-31"},
    ):
        with django_assert_num_queries(18):
            page = client.get("/history/", query)
    charts = page.context["page"].charts()
    assert sum(json.loads(json.dumps(charts))["periods"]["totals"]["cost"]) == 421


def test_whole_months_are_compared_with_whole_months():
    assert MARCH.previous == Period(date(2026, 2, 1), date(2026, 2, 28))
    assert Period(date(2026, 3, 2), DATE).previous == Period(date(2026, 2, 6), date(2026, 3, 1))


@settings(derandomize=True)
@given(
    st.dates(date(2020, 1, 1), date(2030, 1, 1)),
    st.integers(0, 100),
    st.sampled_from(Grain),
    st.booleans(),
)
def test_every_day_of_both_periods_falls_in_exactly_one_part(start, length, grain, whole_months):
    end = start + timedelta(length)
    if whole_months:
        start, end = start.replace(day=1), (end + timedelta(32)).replace(day=1) - timedelta(1)
    period = Period(start, end)
    parts = period.split(grain)
    assert sum(part.days for part in parts.values()) == period.days
    for offset in range(period.previous.days):
        day = period.counterpart(period.previous.start + timedelta(offset))
        assert parts[first_day(day, grain)].start <= day <= parts[first_day(day, grain)].end


def test_names_in_the_tables_stay_text(past, visit):
    Depot.objects.filter(pk=past.north.pk).update(name="<b>North")
    page = visit(past.admin).get("/history/", IN_MARCH).text
    assert f'depot={past.north.pk}&amp;by=day">&lt;b&gt;North</a></td><td>297.00</td>' in page
    assert "<b>North" not in page
