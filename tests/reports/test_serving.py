"""Cost to serve, on approved plans whose every trip is given. The company is invented."""

import io
import math
from collections import Counter, defaultdict
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise, permutations

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from fleet.models import Distance, Station, Tanker
from planning.plans.approval import approve_plan
from reports.serving import table
from tests.support.api import Api
from tests.support.browser import sign_in
from tests.support.cast import DATE, add_order, add_road, add_tanker
from tests.support.plans import plan_with

MARCH = "start=2026-03-01&end=2026-03-31"
MARKUP = "=<b>Tiny</b>"
SHIFT = {"shift_start": 360, "shift_end": 1080, "max_trips": 6, "trip_cost": 10, "wait_cost": 30}
# Km east and north of the depot. Tankers drive a km a minute.
TOWN = {f"T{n}": (20 + n % 3, n // 3) for n in range(12)}
PLACES = TOWN | {"N": (0, 0), "REMOTE": (90, 0), "TINY": (21, 4), "LATE": (22, 4), "LANE": (20, 4)}
DROPS = defaultdict(lambda: 6000, TINY=1000)
TRIPS = [
    ("BIG1", ["T0", "T1", "T2"]),
    ("BIG1", ["T3", "T4", "T5", "TINY"]),
    ("BIG2", ["T9", "T10", "LATE"]),  # T9 closes at 06:30, and LATE opens at noon
    ("BIG2", ["T6", "T7", "T8"]),
    ("BIG3", ["T11", "T0", "REMOTE"]),
    ("SMALL", ["LANE"]),
]


def km(way):
    return sum(math.dist(PLACES[one], PLACES[other]) for one, other in pairwise(["N", *way, "N"]))


def shapley_km(stops):
    """By the definition: try every order of joining."""
    added = Counter()
    for joining in permutations(stops):
        for count, stop in enumerate(joining):
            before, after = ([s for s in stops if s in joining[:n]] for n in (count, count + 1))
            added[stop] += (km(after) - km(before)) / math.factorial(len(stops))
    return added


def expected_costs():
    """A km costs 1, a trip 10 by litres, and the one wait 30 an hour."""
    costs = Counter()
    for _, stops in TRIPS:
        for stop, share in shapley_km(stops).items():
            costs[stop] += share + 10 * DROPS[stop] / sum(DROPS[each] for each in stops)
    costs["LATE"] += (720 - 390 - 1 - math.sqrt(2)) / 2
    return costs


@pytest.fixture
def town(cast):
    """Twelve ordinary stations, and one made dear in each of the four ways."""
    special = {
        "TINY": {"name": MARKUP},
        "T9": {"opens": 360, "closes": 390},
        "LATE": {"opens": 720, "closes": 750},
        "LANE": {"max_tanker_litres": 7000},
    }
    sites = {"N": cast.north} | {
        code: Station.objects.create(
            code=code, depot=cast.north, lat=53.5 + y / 111, lon=x / 66 - 7, **special.get(code, {})
        )
        for code, (x, y) in PLACES.items()
        if code != "N"
    }
    lengths = {(a, b): math.dist(PLACES[a], PLACES[b]) for a, b in permutations(PLACES, 2)}
    Distance.objects.bulk_create(
        Distance(origin=sites[a], destination=sites[b], km=length, minutes=length)
        for (a, b), length in lengths.items()
    )
    tankers = {code: add_tanker(code, cast.north, [19000], **SHIFT) for code in dict(TRIPS[:-1])}
    tankers["SMALL"] = add_tanker("SMALL", cast.north, [6000], **SHIFT)
    day = DATE + timedelta(1)

    def order(code, reference):
        return add_order(sites[code], {cast.diesel: DROPS[code]}, day, reference=reference)

    trips = [
        (tankers[tanker], [order(code, str(number)) for code in stops])
        for number, (tanker, stops) in enumerate(TRIPS)
    ]
    approve_plan(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], trips, date=day))
    Station.objects.filter(code="T1").update(retired=True)
    Station.objects.filter(code="T2").update(lat=None, lon=None)
    return cast


def sheets(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.one_database
def test_stations_are_ranked_and_each_dear_one_gets_its_own_reason(town, visit):
    costs, litres = expected_costs(), Counter()
    for code in (code for _, stops in TRIPS for code in stops):
        litres[code] += DROPS[code]
    usual = costs.total() / litres.total()

    api = Api(town.manager)
    report = api("GET", f"/history/stations/?{MARCH}")
    lines = {line["code"]: line for line in report["stations"]}
    rates = {code: round(costs[code] / litres[code], 7) for code in costs}
    assert [rates[code] for code in lines] == sorted(rates.values(), reverse=True)
    for code, line in lines.items():
        totals = {name: float(value) for name, value in line["totals"].items()}
        assert totals["cost"] == pytest.approx(costs[code], abs=0.01)
        assert totals["above_usual"] == pytest.approx(costs[code] - usual * litres[code], abs=0.01)
        assert sum(map(Decimal, line["cost_parts"].values())) == Decimal(line["totals"]["cost"])
    whole = api("GET", f"/history/?{MARCH}")["overall"]["totals"]["cost"]
    assert sum(Decimal(line["totals"]["cost"]) for line in lines.values()) == Decimal(whole)
    assert (report["total"]["cost"], report["other_stations"]) == (whole, None)

    # 97,000 L in 17 visits. Five trips of 19,000 L and one of 6,000. All but two windows last 24 h.
    reach = sum(km([code]) / 2 for _, stops in TRIPS for code in stops) / 17
    assert {
        c: [r["text"] for r in line["reasons"]] for c, line in lines.items() if line["dear"]
    } == {
        "REMOTE": [f"Far: 90.0 km from the depot, against {reach:.1f}"],
        "TINY": ["Small drops: 1,000 L a visit, against 5,706"],
        "LATE": ["Narrow window: open for 0.5 h, against 21.2"],
        "LANE": ["Small tankers only: they hold 6,000 L, against 16,833"],
    }
    assert not any(lines[code]["reasons"] or lines[code]["caution"] for code in TOWN)
    assert lines["TINY"]["caution"] == "This rests on only one visit."
    assert lines["T1"]["retired"]

    client = visit(town.manager)
    page = client.get(f"/reports/stations/?{MARCH}&sort=drop")
    assert page.context["page"].paged[0].station.code == "TINY"
    assert "1 station has no coordinates" in page.text
    assert MARKUP not in page.text
    found = client.get(f"/reports/stations/?{MARCH}&q=t1&sort=-station").context["page"].paged
    assert [line.station.code for line in found] == ["T11", "T10", "T1"]
    assert "Sort: Select a valid choice" in client.get("/reports/stations/?sort=size").text
    own = client.get(f"/reports/stations/{Station.objects.get(code='LATE').pk}/?{MARCH}")
    ((_, question),) = own.context["page"].reasons()
    assert question.words in own.text
    assert '<option value="LATE" selected>' in client.get(question.url).text
    header, *rows, total = sheets(client.get(f"/reports/stations/export.xlsx?{MARCH}"))["Stations"]
    assert [row[1] for row in rows] == list(lines)
    assert MARKUP in [row[2] for row in rows]
    assert total[header.index("Cost (EUR)")] == float(whole)


def test_visits_add_up_and_another_depots_station_is_counted_but_never_named(cast, visit):
    """N1 costs 100 a day. Alder's two orders are one visit, 20 km; Farstation is 60 km."""
    add_road(cast.north, cast.far, 30)
    Tanker.objects.filter(pk=cast.n1.pk).update(max_trips=2)
    again = add_order(cast.a, {cast.diesel: 1000}, reference="more")
    trips = [(cast.n1, [cast.order_a, again]), (cast.n1, [cast.order_far])]
    plan = plan_with(cast.admin, [cast.north, cast.south], trips)
    approve_plan(cast.admin, plan)

    api, client = Api(cast.manager), visit(cast.manager)
    report = api("GET", f"/history/stations/?{MARCH}")
    (alder,) = report["stations"]
    costs = alder["totals"], report["other_stations"], report["total"]
    assert [Decimal(each["cost"]) for each in costs] == [20 + 25, 60 + 75, 180]
    assert (alder["totals"]["visits"], alder["figures"]["drop_litres"]) == (1, 6000)
    stops = api("GET", f"/history/stations/a/visits/?{MARCH}")["results"]
    assert [(s["plan"], s["continues"], s["trip_cost"]) for s in stops] == [
        (None, False, "120.0000"),
        (None, True, "120.0000"),
    ]
    added = [sum(Decimal(s[name]) for s in stops) for name in ("trip_share", "moved_cost", "cost")]
    assert added == [120, -75, 45]
    second = Api(cast.admin)("GET", f"/history/stations/A/visits/?{MARCH}&page_size=1&page=2")
    assert [(s["plan"], s["litres"]) for s in second["results"]] == [(plan.pk, 1000)]

    ranking, own = (client.get(f"/reports/stations/{end}?{MARCH}") for end in ("", f"{cast.a.pk}/"))
    books = [
        sheets(client.get(f"/reports/stations/{end}export.xlsx?{MARCH}"))
        for end in ("", f"{cast.a.pk}/")
    ]
    assert "Other depots&#x27; stations" in ranking.text
    assert [row[-1] for row in books[1]["Visits"][1:]] == [float(s["cost"]) for s in stops]
    for text in ranking.text, own.text, str(books), str(report):
        assert not any(secret in text for secret in ("Farstation", "Southdepot", "52.9,", "'FAR'"))
    link = f"{plan.get_absolute_url()}#trip-1"
    assert link not in own.text
    assert link in visit(cast.admin).get(f"/reports/stations/{cast.a.pk}/?{MARCH}").text

    for end in "", "export.xlsx":
        assert client.get(f"/reports/stations/{cast.far.pk}/{end}?{MARCH}").status_code == 404
    api.refused("GET", f"/history/stations/FAR/visits/?{MARCH}", expect=404)
    assert api.faults("GET", "/history/stations/?start=2026-03-02&end=2026-03-01") == [["end"]]
    # The cost is North's, so South's own people see none of it.
    south = visit(cast.outsider)
    assert "No visits in this period" in south.get(f"/reports/stations/{cast.far.pk}/?{MARCH}").text
    assert "No approved plans" in south.get(f"/reports/stations/?{MARCH}").text


@pytest.mark.browser
def test_the_map_and_the_table_lead_to_each_other(town, live_server, page, monkeypatch):
    monkeypatch.setattr(table, "PAGE_ROWS", 2)
    sign_in(page, f"{live_server.url}/reports/stations/?{MARCH}&sort=drop", "manager")
    expect(page.locator(".serving-pin")).to_have_count(15 + 1)
    page.get_by_role("button", name=f"Show {MARKUP} on the map").click()
    expect(page.locator(".leaflet-popup")).to_contain_text(MARKUP)
    expect(page.locator(".leaflet-popup")).to_contain_text("Small drops: 1,000 L")
    expect(page.locator(".serving-pin.lit")).to_have_count(1)

    page.get_by_role("button", name="Close popup").click()
    expect(page.locator(".leaflet-popup")).to_have_count(0)
    page.locator(".serving-pin").nth(3).click()  # REMOTE, whose row is on the next page
    page.get_by_role("link", name="Show in the table").click()
    expect(page.locator("tbody:target")).to_contain_text("Far: 90.0 km")
