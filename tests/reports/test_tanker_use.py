import io
from datetime import timedelta

import pytest
from python_calamine import CalamineWorkbook

from fleet.models import OffRoad, Tanker
from reports.periods import Period
from reports.scope import Scope
from reports.tankers.page import TankersPage
from reports.tankers.report import TankerReport
from tests.support.api import Api
from tests.support.cast import DATE, add_order, add_tanker
from tests.support.morning import make_morning
from tests.support.plans import plan_with
from tests.support.replans import replanned_at
from tests.support.reports import approved, clock_at, report

DAYS = [DATE + timedelta(offset) for offset in range(7)]
WEEK = f"?start={DAYS[0]}&end={DAYS[-1]}"


@pytest.fixture
def week(cast):
    """The morning, then two days on which N1 takes 1,000 L to Alder. SPARE never moves.

    N2 is off the road on the second day. Later it is said that SPARE was, from the third.
    """
    cast.spare = add_tanker("=SPARE", cast.north, [3000], name="<b>Old</b>")
    make_morning(cast)
    OffRoad.objects.create(tanker=cast.n2, first_day=DAYS[1], last_day=DAYS[1])
    for day in DAYS[1:3]:
        trips = [(cast.n1, [add_order(cast.a, {cast.diesel: 1000}, day)])]
        approved(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], trips, date=day))
    OffRoad.objects.create(tanker=cast.spare, first_day=DAYS[2])
    OffRoad.objects.create(tanker=cast.spare, first_day=DAYS[3], last_day=DAYS[4])
    OffRoad.objects.create(tanker=cast.n1, first_day=DATE - timedelta(9), last_day=DATE)
    add_tanker("NEW", cast.north, [3000])
    add_tanker("GONE", cast.north, [3000], retired=True)
    return cast


def days_of(answer):
    kinds = "used", "idle", "off_road", "unplanned"
    return {r["tanker"]: tuple(r["use"][f"days_{k}"] for k in kinds) for r in answer["tankers"]}


def test_days_hours_fill_and_cost_match_those_worked_out_by_hand(week):
    answer = Api(week.manager)("GET", f"/history/tankers/{WEEK}")
    assert list(days_of(answer).items()) == [
        ("=SPARE", (0, 2, 5, 0)),
        ("N2", (1, 1, 1, 4)),
        ("N1", (3, 0, 0, 4)),
        ("NEW", (0, 0, 0, 7)),
    ]
    spare, _, n1, _ = (row["use"] for row in answer["tankers"])
    # 27 + 50 + 20 + 20 km at 50 km/h, four loadings of 30 minutes, and five stops of 20.
    hours = [n1[f"{doing}_hours"] for doing in ("driving", "loading", "unloading", "waiting")]
    assert hours == pytest.approx([2.34, 2, 100 / 60, 0], abs=0.01)
    assert (n1["km"], n1["fill_percent"]) == (117, 38.75)  # 15,500 of 40,000 L
    assert (float(n1["cost"]), float(n1["cost_per_km"])) == pytest.approx((417, 3.56), abs=0.005)
    assert (spare["fill_percent"], spare["cost_per_km"]) == (None, None)
    assert answer["peaks"] == [
        {
            "depot": "N",
            "tankers_used": 2,
            "tankers_available": 3,
            "date": str(DATE),
            "days": 1,
            "days_planned": 3,
        }
    ]
    history = Api(week.manager)("GET", f"/history/{WEEK}")
    assert answer["total"]["cost"] == history["overall"]["totals"]["cost"]

    assert days_of(Api(week.outsider)("GET", f"/history/tankers/{WEEK}")) == {
        "SOUTH1": (0, 0, 0, 7)
    }
    Tanker.objects.filter(pk=week.n1.pk).update(depot=week.south)
    moved = Api(week.manager)("GET", f"/history/tankers/{WEEK}")["tankers"][2]
    assert (moved["tanker"], moved["depot"], moved["use"]["days_used"]) == ("N1", None, 3)
    assert Api(week.outsider)("GET", f"/history/tankers/{WEEK}")["total"]["days_used"] == 0


def test_the_page_and_the_workbook_show_a_tanker_that_never_moved(week, visit):
    client = visit(week.manager)
    page = client.get(f"/reports/tankers/{WEEK}").text
    assert "=SPARE never moved." in page
    assert "&lt;b&gt;Old" in page
    assert "kind=remove_tanker&amp;tanker=%3DSPARE" in page
    book = client.get(f"/reports/tankers/export.xlsx{WEEK}").content
    header, spare, *_ = (
        CalamineWorkbook.from_filelike(io.BytesIO(book)).get_sheet_by_index(0).to_python()
    )
    assert dict(zip(header[:5], spare[:5], strict=True)) == {
        "Tanker": "=SPARE",
        "Name": "<b>Old</b>",
        "Depot": "N",
        "Used (days)": 0,
        "Idle (days)": 2,
    }
    assert "No approved plans in this period" in client.get("/reports/tankers/").text
    assert "It ends before it starts." in client.get("/reports/tankers/?end=2001-01-01").text
    assert client.get("/reports/tankers/export.xlsx?end=2001-01-01").status_code == 400


def test_the_finding_names_the_least_used_and_counts_all_that_never_moved(cast):
    def finding(day):
        return TankersPage(TankerReport(Scope(cast.manager, Period(DATE, day)))).finding()

    def use_only_n1(day):
        trips = [(cast.n1, [add_order(cast.a, {cast.diesel: 1000}, day)])]
        approved(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], trips, date=day))
        return day

    make_morning(cast)
    assert finding(DATE) == "No tanker stood idle on any day."
    assert finding(use_only_n1(DAYS[1])) == "N2 was used least, on 1 of 2 days."
    for letter in "ABCDEFGHIJKL":
        add_tanker(letter, cast.north, [3000])
    assert finding(use_only_n1(DAYS[2])) == "A, B, C, D, E and 7 more never moved."


def test_a_day_lost_to_a_breakdown_is_off_the_road_unless_that_is_withdrawn(cast):
    def days():
        return days_of(Api(cast.manager)("GET", f"/history/tankers/?start={DATE}&end={DATE}"))

    make_morning(cast)
    broken = report(cast.n1, "broken", "05:50")
    with clock_at("05:52"):
        approved(cast.dispatcher, replanned_at("05:51", cast.dispatcher, cast.plan))
    assert days() == {"N1": (0, 0, 1, 0), "N2": (1, 0, 0, 0)}
    report(cast.n1, "withdrawn", "05:55", corrects=broken.key)
    assert days()["N1"] == (0, 0, 0, 1)
