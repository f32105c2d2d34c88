"""Planned against delivered, on the morning of `tests.support.morning`. Unloading takes 20 min."""

import datetime
import io
import math

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from accounts.audit import changes_of
from deliveries.confirming import confirm_as_planned
from deliveries.entries import Entry
from deliveries.models import Source
from deliveries.phone.dips import record_dips
from deliveries.recording import record
from fleet.models import Station, Tanker
from orders.models import Order
from portal.models import Company
from reports.delivered import storing
from reports.delivered.listing import StopList
from reports.delivered.packing import DURATIONS, pack, unpack
from reports.delivered.report import Delivered
from reports.delivered.timing import off_window
from reports.history.report import Report
from reports.models import PlannedStops, RecordedStops
from reports.periods import ONE_DAY, Period
from reports.scope import Scope
from tests.support.api import Api
from tests.support.cast import DATE, add_order
from tests.support.morning import make_morning, replace_plan
from tests.support.plans import plan_with
from tests.support.reports import approved, clock_at, day_of_tanker, moment, report
from tests.support.tanks import add_tank

TWO_DAYS = {"start": DATE, "end": DATE + ONE_DAY}
QUERY = f"?start={DATE}&end={DATE + ONE_DAY}"


@pytest.fixture
def m(cast):
    return make_morning(cast)


def delivered(user, date=DATE, **options):
    return Delivered(Scope(user, Period(date, date)), **options)


def timings(user, date=DATE, **options):
    stops = StopList(delivered(user, date, **options), "recorded")[:]
    return {stop.station.code: (stop.timing, stop.minutes_behind_plan) for stop in stops}


def durations(tanker):
    row = RecordedStops.objects.get(day=day_of_tanker(tanker))
    rows, _ = unpack(DURATIONS, [(str(DATE), bytes(row.durations))])
    return [[None if math.isnan(n) else round(n) for n in each[2:]] for each in rows.tolist()]


def drive(m):
    """Alder is on time, Birch 31 minutes behind, Cedar past its window, Elm shut; Damson unsaid."""
    report(m.n1, "delivered", "07:32", 1, 1)
    report(m.n1, "delivered", "07:58", 1, 2, key="mistake")
    report(
        m.n1, "delivered", "07:59", 1, 2, {m.diesel: 1500}, corrects="mistake", reason="tank_full"
    )
    report(m.n1, "delivered", "10:25", 2, 1, {m.diesel: 5900})
    report(m.n2, "delivered", "07:50", 3, 1, key="wrong")
    report(m.n2, "withdrawn", "07:51", corrects="wrong")
    report(m.n2, "failed", "08:30", 3, 2, reason="closed")


def test_figures_match_those_worked_out_by_hand_and_history_s(m):
    drive(m)
    api = Api(m.manager)
    answer = api("GET", f"/history/delivered/{QUERY}")
    assert answer["overall"]["figures"] == {
        **{"planned_stops": 5, "recorded_stops": 4, "unrecorded_stops": 1},
        **{"planned_litres": 22500, "due_litres": 17500, "delivered_litres": 12400},
        **{"short_litres": 5100, "short_stops": 2, "retains": 1, "retained_litres": 1000},
        **{"on_time_percent": 25, "judged_stops": 4, "on_time_stops": 1, "failed_stops": 1},
        **{"late_stops": 2, "after_window_stops": 1, "behind_plan_stops": 1, "early_stops": 0},
        **{"untimed_stops": 0, "run_outs": None},
    }
    assert [list(line.values()) for line in answer["by_cause"]] == [
        ["closed", 1, 0, 4000],
        ["tank_full", 0, 1, 1000],
        ["none", 0, 1, 100],
    ]
    shares = {
        line["code"]: line["figures"]["on_time_percent"]
        for line in answer["by_station"] + answer["by_tanker"]
    }
    assert shares == {"A": 100, "B": 0, "C": 0, "D": None, "E": 0, "N1": 33.333, "N2": 0}
    listed = f"/history/delivered/stops/{QUERY}"
    assert api.listed(f"{listed}&show=late", "station") == ["B", "C"]
    assert api.listed(f"{listed}&show=unrecorded&tanker=N2", "station") == ["D"]
    assert api.listed(f"{listed}&show=lacking&cause=none", "began_at") == [f"{DATE}T10:05:00Z"]
    assert api.faults("GET", f"{listed}&station=FAR&tolerance=0") == [["station"], ["tolerance"]]
    assert timings(m.manager, tolerance=31)["B"] == ("on_time", 31)
    assert Api(m.outsider)("GET", f"/history/delivered/{QUERY}")["by_station"] == []

    ours, history = delivered(m.manager).overall.figures, Report(m.manager, Period(DATE, DATE))
    for name in "recorded_stops", "due_litres", "delivered_litres", "short_litres", "failed_stops":
        assert getattr(ours, name) == getattr(history.overall.totals, name)

    def stored():
        models = PlannedStops, RecordedStops
        return [{bytes(row.stops) for row in model.objects.all()} for model in models]

    kept = stored()
    PlannedStops.objects.all().delete()
    RecordedStops.objects.all().delete()
    storing.catch_up()
    assert stored() == kept


@pytest.mark.one_database
def test_a_day_with_no_records_is_unknown_in_the_page_the_chart_and_excel(m, visit):
    drive(m)
    Station.objects.filter(pk=m.b.pk).update(name="<b>Birch")
    order = add_order(m.a, {m.diesel: 1000}, DATE + ONE_DAY)
    with clock_at("20:00"):
        approved(
            m.dispatcher, plan_with(m.dispatcher, [m.north], [(m.n1, [order])], date=order.date)
        )
    client = visit(m.manager)
    page = client.get("/reports/delivered/", TWO_DAYS)
    chart = page.context["page"].chart
    assert (chart["on_time_stops"], chart["unknown_stops"]) == ([1, None], [1, 1])
    assert (chart["delivered_litres"], chart["unrecorded_litres"]) == ([12400, None], [5000, 1000])
    assert page.context["page"].tables[0].rows[0][2].count("unknown</td>") == 6
    assert "1 of 4 stops; 2 more unknown" in page.text
    assert "Run-outs" not in page.text

    def sheet(address, name, **query):
        content = client.get(f"/reports/delivered/{address}", TWO_DAYS | query).content
        header, *rows = (
            CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name).to_python()
        )
        return [dict(zip(header, row, strict=True)) for row in rows]

    days = sheet("export.xlsx", "Periods")
    assert [(d["On time (%)"], d["Delivered (L)"]) for d in days] == [(25, 12400), ("unknown",) * 2]
    (late,) = sheet("stops.xlsx", "Stops", show="after_window")
    assert (late["Station"], late["Past the window (min)"]) == ("C", 5)
    stops = client.get("/reports/delivered/stops/", TWO_DAYS | {"station": m.b.pk}).text
    assert "by 31 min" in stops
    assert "<b>Birch" not in stops + page.text
    assert client.get("/reports/delivered/stops/", {"station": m.far.pk}).status_code == 404
    assert client.get("/reports/delivered/export.xlsx", {"tolerance": "x"}).status_code == 400


@pytest.mark.one_database
def test_times_that_were_only_copied_from_the_plan_are_unknown(m):
    def enter(tanker, key, clock, trip, stop, **fields):
        entry = Entry(key, "delivered", moment(clock), trip=trip, stop=stop, **fields)
        record(day_of_tanker(tanker), entry, Source.DISPATCHER, m.dispatcher)

    with clock_at("20:00"):
        confirm_as_planned(m.dispatcher, day_of_tanker(m.n2))
        confirmed = delivered(m.manager).overall.figures
        key = day_of_tanker(m.n2).reports.get(order=m.order_d).key
        enter(m.n2, "litres", "07:50", 3, 1, litres={m.diesel.pk: 4000}, corrects=key)
        enter(m.n1, "typed", "07:12", 1, 1)
        enter(m.n1, "expected", "07:38", 1, 2)
    assert confirmed.delivered_litres == 9000
    assert (confirmed.on_time_percent, confirmed.untimed_stops) == (None, 2)
    assert timings(m.manager) == {"A": ("on_time", 10)} | dict.fromkeys("BDE", (None, None))
    assert durations(m.n2) == [[None] * 5] * 2


@pytest.mark.one_database
def test_a_stop_is_held_to_the_plan_that_its_driver_had(m):
    first = m.plan
    trips = [(m.n1, [m.order_c]), (m.n1, [m.order_a, m.order_b]), (m.n2, [m.order_e])]
    second = replace_plan(m, trips)
    report(m.n2, "delivered", "07:55", 3, 1, plan=first.pk)  # Damson, which it no longer has
    number = second.trips.get(stops__order=m.order_c).number
    report(m.n1, "delivered", "08:10", number, 1)  # due at 07:00 now, and no longer at 08:42
    assert timings(m.manager) == {"D": ("on_time", 5), "C": ("behind_plan", 50)}
    figures = delivered(m.manager).overall.figures
    assert (figures.planned_stops, figures.recorded_stops, figures.records) == (4, 1, 2)

    # Had the second plan come only after the delivery, it would be no measure of it.
    type(second).objects.filter(pk=second.pk).update(approved_at=moment("09:00"))
    storing.store_recorded([day_of_tanker(m.n1)])
    assert timings(m.manager)["C"] == ("on_time", -52)


@pytest.mark.one_database
def test_a_night_on_which_the_clocks_go_forward(cast):
    """In Berlin, 02:00 becomes 03:00 on 29 March. The window is 03:00 to 03:30 after midnight."""
    Company.objects.create(time_zone="Europe/Berlin")
    m, date = cast, datetime.date(2026, 3, 28)
    Tanker.objects.update(shift_start=1380, shift_end=1800)
    order = add_order(m.a, {m.diesel: 1000}, date, earliest=1620, latest=1650, service_minutes=20)
    with clock_at("12:00", date):
        approved(m.dispatcher, plan_with(m.dispatcher, [m.north], [(m.n1, [order])], date=date))
    for utc, expected in ("01:45", ("on_time", 25)), ("01:55", ("after_window", 35)):
        entry = Entry(utc, "delivered", moment(utc, date + ONE_DAY), trip=1, stop=1)
        record(day_of_tanker(m.n1, date=date), entry, Source.PHONE)
        assert timings(m.manager, date) == {"A": expected}
    assert StopList(delivered(m.manager, date), "late")[:][0].clocks == [
        "03:00 +1",
        "03:35 +1",
        "03:55 +1",
    ]


@pytest.mark.parametrize(("began", "off"), [(50, -10), (90, 0), (130, -70), (230, 0), (250, 10)])
def test_a_gap_between_windows_is_early_or_late_by_the_plan(began, off):
    assert off_window([(60, 120), (200, 240)], 210, began) == off
    assert off_window([(60, 120), (200, 240)], 100, 130) == 10


@pytest.mark.one_database
def test_only_undisturbed_visits_time_an_unloading(m):
    """Each row is: since the dip, since the last report, its planned drive, a return, its plan."""
    tank = add_tank(m.b, m.diesel)
    report(m.n1, "delivered", "07:10", 1, 1)
    report(m.n1, "loaded", "06:30", 1)  # it arrives late
    report(m.n1, "delivered", "07:50", 1, 2)
    dips = Entry("dips", "dips", moment("07:19"), trip=1, stop=2)
    record_dips(day_of_tanker(m.n1), dips, {tank.pk: 4000}, {})
    report(m.n1, "back", "08:08", 1)
    assert durations(m.n1) == [[None, 40, 12, None, None], [31, 40, 6, 18, 14]]
    assert timings(m.manager)["B"] == ("on_time", 11)

    Order.objects.filter(pk=m.order_e.pk).update(service_minutes=20)
    report(m.n2, "loaded", "06:30", 3)
    report(m.n2, "late", "07:00", minutes=15)
    report(m.n2, "delivered", "08:05", 3, 1)
    report(m.n2, "delivered", "08:55", 3, 2)
    assert durations(m.n2) == [[None] * 5] * 2


@pytest.mark.one_database
def test_a_dispatcher_applies_a_suggestion_that_a_manager_only_sees(m, visit):
    report(m.n1, "delivered", "07:10", 1, 1)
    blank = dict.fromkeys(DURATIONS.names, np.nan) | {"station": m.a.pk, "depot": m.north.pk}
    visits = [blank | {"since_dip": minutes} for minutes in (33, 36, 35, 38, 34, 35, 90)]
    RecordedStops.objects.update(durations=pack(DURATIONS, visits))
    address, form = f"/reports/delivered/unloading/{m.a.pk}/", {"minutes": 35, "seen": 20}
    manager, dispatcher = visit(m.manager), visit(m.dispatcher)
    seen = manager.get("/reports/delivered/", TWO_DAYS).text
    assert "7 of 7 timed visits were longer" in seen
    assert address not in seen
    assert "Set to 35 minutes" in dispatcher.get("/reports/delivered/", TWO_DAYS).text
    (said,) = Api(m.manager)("GET", f"/history/delivered/{QUERY}")["unloading"]["suggestions"]
    assert list(said.values()) == ["A", 20, 35, 7, 7, 34, 37, "dips", None]
    assert manager.post(address, form).status_code == 403
    assert visit(m.outsider).post(address, form).status_code == 404
    assert dispatcher.post(address, form | {"minutes": 5000}).status_code == 400
    for sent in form, form, form | {"minutes": 50}:  # the last was read before the first was sent
        assert dispatcher.post(address, sent).status_code == 302
    (change,) = changes_of(m.a)
    assert (change.user, change.differences[0][1:]) == (m.dispatcher, ["20", "35"])
    assert delivered(m.manager).suggestions == []
