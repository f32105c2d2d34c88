"""Why it changed, from approved plans to its pages, workbook and API."""

import html
import io
import re
from datetime import date
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from fleet.models import Tanker
from planning.models import Plan
from planning.plans.approval import approve_plan
from reports.causes import breakdown
from reports.causes.breakdown import Breakdown
from reports.causes.forms import ChangeForm
from reports.causes.method.causes import Cause
from reports.causes.wording import cautions, explanation, headline
from reports.forms import usual_periods
from reports.history.report import Report
from tests.support.api import Api
from tests.support.cast import add_order
from tests.support.plans import plan_with

WEEK = {"start": "2026-03-16", "end": "2026-03-22"}
QUERY = "start=2026-03-16&end=2026-03-22"


def approve(cast, day, depots, *trips):
    """Each trip is (tanker, station, litres)."""
    when = date(2026, 3, day)
    routes = [
        (tanker, [add_order(station, {cast.diesel: litres}, when, reference=str(number))])
        for number, (tanker, station, litres) in enumerate(trips)
    ]
    plan = plan_with(cast.admin, depots, routes, date=when)
    approve_plan(cast.admin, plan)
    return plan


@pytest.fixture
def weeks(cast):
    """North's costs, worked out by hand. South's tanker costs 150 on 17 March.

    Mon  9 Mar  N1 to A: 100 + 20 km = 120          Tue 10 Mar  N2 to B: 150 + 24 km = 174
    Mon 16 Mar  N1 to A: 100 + 20 km at 1.50 = 130  Tue 17 Mar  N2 to B twice, half as full: 198
    """
    approve(cast, 9, [cast.north], (cast.n1, cast.a, 8000))
    approve(cast, 10, [cast.north], (cast.n2, cast.b, 16000))
    Tanker.objects.filter(pk=cast.n1.pk).update(km_cost="1.5")
    Tanker.objects.filter(pk=cast.n2.pk).update(max_trips=2)
    add_order(cast.b, {cast.diesel: 20000}, date(2026, 3, 16))  # fits no tanker
    cast.monday = approve(cast, 16, [cast.north], (cast.n1, cast.a, 8000))
    twice = [(cast.n2, cast.b, 8000)] * 2
    cast.shared = approve(cast, 17, [cast.north, cast.south], *twice, (cast.s1, cast.far, 7000))
    return cast


def report_for(user, **query):
    form = ChangeForm(WEEK | query, user)
    assert form.is_valid(), form.errors
    return form.report()


def assert_adds_up(report):
    assert sum(bar.amount for bar in report.bars.values()) == report.change
    for total in report.before, report.after:
        history = Report(report.scope.user, total.period, depot=report.scope.depot)
        assert total.cost == round(history.overall.totals.cost, 2)
    rows = Breakdown(report)
    for cause, bar in report.bars.items():
        assert sum(bar.parts.values()) == bar.amount
        for listed in rows.days, rows.stations, rows.tankers:
            assert sum(row.amounts[cause] for row in listed) == bar.amount
            unrounded = sum(report.bridge.effect(cause, row.before, row.after) for row in listed)
            assert unrounded / 10_000 == pytest.approx(float(bar.amount), abs=0.015)
    return rows


def test_the_causes_and_their_rows_add_up_to_historys_change(weeks, monkeypatch):
    report = report_for(weeks.manager)
    rows = assert_adds_up(report)
    assert (report.before.cost, report.after.cost) == (294, 328)
    amounts = {cause: bar.amount for cause, bar in report.bars.items()}
    assert [amounts[name] for name in ("volume", "waiting", "rates", "prices")] == [0, 0, 10, 0]
    # 16,000 L more room, at the mean of 2/26,000 and 3/42,000 trips for each litre of it.
    # A trip is the mean of 44/2 and 68/3 km, and a km that of 49/44 and 73/68.
    by_hand = 16000 * (2 / 26000 + 3 / 42000) / 2 * (44 / 2 + 68 / 3) / 2 * (49 / 44 + 73 / 68) / 2
    assert float(amounts["fill"]) == pytest.approx(by_hand, abs=0.01)
    assert [(r.subject.code, r.amounts["rates"]) for r in rows.stations] == [("A", 10), ("B", 0)]
    assert [(r.subject.day.day, r.amounts["fill"]) for r in rows.days] == [
        (16, 0),
        (17, amounts["fill"]),
    ]
    assert headline(report) == (
        "Planned cost rose by 34.00 EUR (11.6%), mainly because of emptier tankers "
        f"(+{amounts['fill']}) and higher rates per km (+10.00), despite "
        f"a cheaper use of tankers (−{-amounts['tankers']})."
    )
    assert explanation(report, Cause.FILL) == "Fill rate fell from 92.3% to 57.1%."
    assert explanation(report, Cause.RATES) == "N1's cost of a km rose from 1.00 to 1.50 EUR."
    assert [text[:45] for text in cautions(report)] == [
        "The plans left 20,000 L unserved, against 0 L"
    ]
    assert sum(b.per_1000_litres or 0 for b in report.bars.values()) == Decimal("1.42")

    swapped = report_for(
        weeks.manager, start="2026-03-09", end="2026-03-15", against_start=WEEK["start"]
    )
    assert {cause: -bar.amount for cause, bar in swapped.bars.items()} == amounts
    overlapping = report_for(weeks.admin, against_start="2026-03-10", against_end="2026-04-30")
    assert assert_adds_up(overlapping).estimated == []
    assert "7 days against 52" in next(cautions(overlapping))
    from_nothing = report_for(weeks.admin, depot=weeks.south.pk)
    assert_adds_up(from_nothing)
    assert [bar.amount for bar in from_nothing.bars.values()] == [150, 0, 0, 0, 0, 0, 0]
    assert "no planned trips" in next(cautions(from_nothing))

    monkeypatch.setattr(breakdown, "MOST_STOPS_TRACED", 0)
    monkeypatch.setattr(breakdown, "MOST_SHIFTS_TRACED", 0)
    estimated = assert_adds_up(report_for(weeks.admin))
    assert estimated.estimated == ["days", "stations"]
    assert [r.amounts["rates"] for r in estimated.stations if r.subject.code == "FAR"] == [0]


@pytest.mark.one_database
def test_pages_lead_from_each_bar_to_what_the_reader_may_see(weeks, visit):
    weeks.a.name = "<b>=Alder"
    weeks.a.save()
    client = visit(weeks.manager)
    page = client.get("/reports/change/", WEEK | {"against_end": "2026-03-14"}).text
    links = [html.unescape(url) for url in re.findall(r'waterfall-row \w+" href="(.*?)"', page)]
    kept = f"{QUERY}&against_start=2026-03-08&against_end=2026-03-14"
    assert links[1:-1] == [f"/reports/change/{cause}/?{kept}" for cause in Cause]
    pages = {cause: client.get(url).text for cause, url in zip(Cause, links[1:-1], strict=True)}
    assert f'href="/reports/stations/{weeks.a.pk}/?start=2026-03-16' in pages["rates"]
    assert "&lt;b&gt;=Alder" in pages["rates"]
    assert f'href="{weeks.monday.get_absolute_url()}"' in pages["rates"]
    assert f'href="{weeks.shared.get_absolute_url()}"' not in pages["fill"]
    assert "Birch" not in pages["rates"]
    whole = client.get(f"/reports/change/rates/?{QUERY}&all=stations").text
    assert "Birch" in whole
    assert "Farstation" not in whole

    book = CalamineWorkbook.from_filelike(
        io.BytesIO(client.get(f"/reports/change/export.xlsx?{QUERY}").content)
    )
    first, *bars, last = [row[1] for row in book.get_sheet_by_name("Causes").to_python()[1:]]
    assert (first, sum(bars), last) == pytest.approx((294, 34, 328))
    for sheet in "Days", "Stations", "Tankers":
        rows = book.get_sheet_by_name(sheet).to_python()[1:]
        assert [sum(row[2 + n] for row in rows) for n in range(7)] == pytest.approx(bars)
    assert book.get_sheet_by_name("Rates").to_python()[1:] == [["N1", "Cost of a km", 1, 1.5]]

    drawn = client.get("/reports/change/", WEEK | {"depot": weeks.north.pk, "draw": "per-litre"})
    assert drawn.context["steps"][0][0].per_1000_litres == "12.25"
    assert "The bars show the cost per 1,000 L" in drawn.text
    Plan.objects.filter(pk=weeks.monday.pk).update(currency="GBP")
    assert "Nothing is converted" in client.get("/reports/change/", WEEK).text
    backwards = {"against_start": "2026-03-02", "against_end": "2026-03-01"}
    assert "It ends before it starts." in client.get("/reports/change/fill/", backwards).text
    assert client.get("/reports/change/export.xlsx", backwards).status_code == 400
    assert client.get("/reports/change/luck/").status_code == 404
    assert (
        "No approved plans"
        in client.get("/reports/change/", {"start": "2020-01-01", "end": "2020-01-02"}).text
    )


@pytest.mark.one_database
def test_the_api_adds_up_and_names_no_station_of_another_depot(weeks):
    api = Api(weeks.manager)
    answer = api("GET", f"/history/change/?{QUERY}")
    assert (answer["against"]["start"], answer["change"]) == ("2026-03-09", "34.0000")
    assert sum(Decimal(cause["amount"]) for cause in answer["causes"]) == 34
    assert answer["causes"][2]["figures"][0] == {
        "name": "fill_percent",
        "against": 92.308,
        "period": 57.143,
    }
    weeks.a.depot = weeks.south
    weeks.a.save()
    rates = api(
        "GET", f"/history/change/rates/?{QUERY}&against_start=2026-03-01&against_end=2026-03-15"
    )
    assert [(row["code"], row["amount"]) for row in rates["by_station"]] == [
        ("B", "0.0000"),
        (None, "10.0000"),
    ]
    assert rates["by_tanker"][0]["changed_rates"] == [
        {"name": "km_rate", "against": 1, "period": 1.5}
    ]
    assert (rates["by_day"][0]["against_start"], rates["by_day"][0]["against_end"]) == (
        "2026-03-02",
        "2026-03-09",
    )
    assert api("GET", "/history/change/")["period"]["start"] == str(
        usual_periods()["Last week"].start
    )
    assert api.faults("GET", "/history/change/?depot=SOUTH") == [["depot"]]
    assert api.faults(
        "GET", "/history/change/?against_start=2000-01-01&against_end=2020-01-01"
    ) == [["against_end"]]
    assert api.refused("GET", "/history/change/luck/", expect=404)["code"] == "not_found"
