"""Stored days under each change, judged by the problems and plans that come of them."""

import datetime
import math

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from benchmarks.check_plan import check
from deliveries.models import Kind, Shortfall
from fleet.models import Depot, Distance, HoursRule, Station, Tanker
from fleet.services import CompartmentSpec, set_compartments
from planning import solver
from planning.models import Plan
from reports.periods import Period
from reports.studies.changes import ChangeContext, clean_changes, describe
from reports.studies.changes.tankers import parse_fleet_vehicle_id, spec_of
from reports.studies.days import day_problems, stored_days
from reports.studies.days.loading import load_day
from reports.studies.days.problems import documents_of
from reports.studies.outcomes import outcome_of
from tests.support.cast import DATE, add_order, add_road, add_tanker
from tests.support.morning import make_morning
from tests.support.plans import plan_with
from tests.support.replans import replanned_at
from tests.support.reports import approved, clock_at, report
from tests.support.sourcing import add_terminal, allocate, north_at_quay, open_on, price

PARTS = ("products", "depots", "stations", "tankers", "orders")


class Stored:
    """Approves a plan for each depot as the rows now stand, and tries changes on them."""

    def __init__(self, cast, *plans, date=DATE, depots=None):
        depots = depots or [cast.north, cast.south]
        with clock_at("00:00", date):
            for plan in plans or [plan_with(cast.admin, [each], [], date=date) for each in depots]:
                approved(cast.admin, plan)
        days = stored_days(Period(date, date), depots)
        self.date, self.ids = date, days[str(date)]
        self.context = ChangeContext(cast.admin, depots, days)

    def under(self, kind=None, **fields):
        changes = clean_changes([{"kind": kind, **fields}], self.context) if kind else []
        problems, notes = day_problems(self.date, self.ids, changes)
        self.notes = " ".join(notes)
        return problems

    def outcome(self, kind=None, **fields):
        return outcome_of(1, [(each, solved(each)) for each in self.under(kind, **fields)])


def solved(problem):
    return solver.solve(problem, iterations=100, seed=1)


def parts(problem):
    return [dict(getattr(problem, name)) for name in PARTS], problem.travel.km.tolist()


def order(problem, row):
    return problem.orders[f"O{row.pk}"]


def change(row, **fields):
    type(row).objects.filter(pk=row.pk).update(**fields)
    row.refresh_from_db()


def test_tankers_that_come_go_and_change_obey_the_stations_and_pins(cast):
    change(cast.a, max_tanker_litres=12000)
    cast.order_b.tankers.set([cast.n1])
    stored = Stored(cast)
    change(cast.a, max_tanker_litres=None)  # only the stored day counts
    change(cast.n2, code="RENAMED", km_cost=9)
    assert stored.outcome()["cost"] == 127 + 150

    # Alder admits no other, and Birch's order is free to go on the larger one.
    gone = stored.outcome("remove_tanker", tanker="N1")
    assert (gone["cost"], gone["unserved_litres"]) == (150 + 24 + 150, 5000)
    assert gone["vehicles"] == ["RENAMED", "SOUTH1"]
    assert "may go on any tanker" in stored.notes
    assert stored.outcome("remove_tanker", tanker="SOUTH1")["unserved_litres"] == 7000

    north, _ = stored.under("add_tanker", like="SOUTH1", depot="N", count=2, fixed_cost=1)
    assert order(north, cast.order_a).tankers == {"N1", "New tanker 1", "New tanker 2"}
    assert order(north, cast.order_b).tankers == {"N1"}
    assert north.tankers["New tanker 2"].loading_depots == ("N",)

    north, _ = stored.under("refit_tanker", tanker="RENAMED", compartments="2 x 3000/4000 (petrol)")
    assert order(north, cast.order_a).tankers == {"N1", "RENAMED"}
    assert [c.products for c in north.tankers["RENAMED"].compartments] == [None, None, {"petrol"}]

    north, south = stored.under("move_tanker", tanker="N1", depot="SOUTH")
    assert ([*north.tankers], south.tankers["N1"].depot) == (["RENAMED"], "SOUTH")

    lines = [("N", 0), ("N", 2), ("SOUTH", 1)]
    spec = spec_of(cast.n1)
    fleet = [{"type": "T", "depot": depot, "count": n, "spec": spec} for depot, n in lines]
    north, south = day_problems(DATE, stored.ids, [{"kind": "fleet", "tankers": fleet}]).problems
    assert [*map(parse_fleet_vehicle_id, north.tankers)] == [(1, 1, 1), (1, 2, 1)]
    assert (solved(north).cost, solved(south).cost) == (127, 130)

    with pytest.raises(solver.CannotPlanError, match="N2 has had another code"):
        day_problems(DATE, stored.ids, [{"kind": "remove_tanker", "tanker": "N2"}])
    with pytest.raises(solver.StoppedError):
        day_problems(DATE, stored.ids, [], should_stop=lambda: True)


def test_a_move_on_days_when_only_one_of_the_depots_has_a_plan(cast):
    later = DATE + datetime.timedelta(1)
    add_order(cast.far, {cast.diesel: 100}, later)
    Stored(cast, depots=[cast.north])
    Stored(cast, date=later, depots=[cast.south])
    depots = [cast.north, cast.south]
    days = stored_days(Period(DATE, later), depots)
    raw = [{"kind": "move_tanker", "tanker": "N1", "depot": "SOUTH"}]
    changes = clean_changes(raw, ChangeContext(cast.admin, depots, days))
    (north,), notes = day_problems(DATE, days[str(DATE)], changes)
    assert [*north.tankers] == ["N2"]
    assert "stands idle" in notes[0]
    (south,), _ = day_problems(later, days[str(later)], changes)
    assert [*south.tankers] == ["SOUTH1", "N1"]


def test_longer_shifts_keep_to_the_law_to_each_other_and_to_opening_hours(cast):
    rule = HoursRule.objects.create(code="LAW", max_duty_minutes=540, max_driving_minutes=500)
    two = {"second_shift_start": 900, "second_shift_end": 1380}
    change(cast.n1, shift_start=360, shift_end=840, hours_rule=rule, max_duty_minutes=480, **two)
    change(cast.n2, shift_start=360, shift_end=840, max_duty_minutes=400)
    change(cast.north, opens=300, closes=1400)
    change(cast.b, opens=60, closes=1200)
    stored = Stored(cast)
    assert stored.under()[0].depots["N"].windows == ((0, math.inf),)

    north, _ = stored.under("longer_shift", later=240, earlier=240, more_trips=1)
    first, second, other = (north.tankers[name] for name in ("N1", "N1 (shift 2)", "N2"))
    assert (first.shift, second.shift, other.shift) == ((180, 900), (900, 1620), (120, 1080))
    assert (first.max_duty_minutes, first.max_driving_minutes, first.max_trips) == (540, 500, 2)
    assert other.max_duty_minutes == 880
    assert "allows only 9 h on duty" in stored.notes
    assert north.depots["N"].windows == ((300, 1400),)
    birch = order(north, cast.order_b)
    assert (birch.window, birch.gaps) == ((60, 1620), ((1200, 1500),))


def test_a_new_tanker_works_by_the_clocks_on_the_night_that_they_change(cast, settings):
    settings.TIME_ZONE = "Europe/Dublin"
    date = datetime.date(2026, 3, 28)  # they go forward at 01:00 next morning
    Tanker.objects.update(shift_start=360, shift_end=1080)
    add_order(cast.a, {cast.diesel: 100}, date)
    stored = Stored(cast, date=date, depots=[cast.north])
    (north,) = stored.under("add_tanker", like="N1", shift_start="20:00", shift_end="06:00")
    assert north.tankers["New tanker 1"].shift == (1200, 1740)


def test_windows_widen_within_opening_hours_or_with_them(cast):
    change(cast.a, opens=480, closes=720)
    change(cast.order_a, earliest=500, latest=600)
    change(cast.b, opens=480, closes=720)
    change(cast.order_b, earliest=750, latest=800)  # shut out
    stored = Stored(cast)

    def windows(**fields):
        north, _ = stored.under("wider_windows", minutes=60, **fields)
        both = (order(north, each) for each in (cast.order_a, cast.order_b))
        return [each.window if each.tankers is None else None for each in both]

    assert windows() == [(480, 660), (690, 720)]
    assert windows(opening_hours=True) == [(440, 660), (690, 780)]
    assert windows(station="A") == [(480, 660), None]


def test_volume_is_whole_litres_and_splits_only_what_has_outgrown_the_tankers(cast):
    change(cast.s1, max_trips=2)
    cast.order_b.lines.update(litres=2501, max_litres=3001)
    hopeless = add_order(cast.b, {cast.diesel: 20000}, reference="2")
    stored = Stored(cast)
    north, south = stored.under("volume", percent=50, product="diesel")
    assert order(north, cast.order_a).litres == {"diesel": 4500, "petrol": 2000}
    birch = order(north, cast.order_b)
    assert (birch.litres, birch.most) == ({"diesel": 3752}, {"diesel": 4502})
    assert not birch.may_split
    assert not order(north, hopeless).may_split
    assert [trip.litres > 0 for trip in solved(south).trips] == [True, True]
    assert "outgrown" in stored.notes


def test_a_cheaper_terminal_saves_its_price_difference_on_every_litre(cast):
    quay = Depot.objects.create(code="Q", name="Quay", lat=53.3, lon=-7.0)
    for site, km in ((cast.north, 20), (cast.a, 10), (cast.b, 12)):
        add_road(quay, site, km)
    for product in (cast.diesel, cast.petrol):
        price(cast.north, product, "1.00")
    price(quay, cast.diesel, "0.98")
    price(quay, cast.petrol, "1.01")
    stored = Stored(cast, depots=[cast.north])
    Distance.objects.filter(origin=cast.a, destination=cast.b).update(km=99)  # since the day

    there = stored.outcome("another_terminal", terminal="Q")
    assert there["cost"] == pytest.approx(127 + 20 - 5500 * 0.02 + 2000 * 0.01)
    assert there["fuel_price"] == pytest.approx(-5500 * 0.02 + 2000 * 0.01)
    assert "straight-line" not in stored.notes
    price(quay, cast.diesel, "1.02")
    assert stored.outcome("another_terminal", terminal="Q")["cost"] == 127
    only = stored.outcome("another_terminal", terminal="Q", instead=True)
    assert only["cost"] == pytest.approx(127 + 20 + 5500 * 0.02 + 2000 * 0.01)
    open_on(quay, "Wed closed")
    assert stored.outcome("another_terminal", terminal="Q", instead=True)["litres"] == 0

    new = {"lat": 53.5, "lon": -7, "loading_minutes": 5, "price_difference": -0.1}
    built = stored.outcome("another_terminal", **new)
    assert built["cost"] == pytest.approx(100 + built["km"] - 750, abs=0.01)
    assert "straight-line" in stored.notes


def test_depots_together_share_prices_allocations_and_products(cast):
    add_terminal(cast)
    set_compartments(cast.s1, [CompartmentSpec(9000), CompartmentSpec(2000, (cast.petrol,))])
    change(cast.south, fuel=Depot.Fuel.LISTED)
    cast.south.products.set([cast.diesel])
    for depot, amount in ((cast.north, "1.00"), (cast.quay, "1.03"), (cast.south, "1.05")):
        price(depot, cast.diesel, amount)
    allocate(cast.quay, cast.diesel, 15500)
    stored = Stored(cast, north_at_quay(cast), plan_with(cast.admin, [cast.south], []))

    # North drew 5,500 L. The other 10,000 L go by orders of 5,500 L and 7,000 L.
    assert [each.depots["Q"].stock["diesel"] for each in stored.under()] == [9900, 5600]
    (both,) = stored.under("together")
    assert both.depots["Q"].stock == {"diesel": 15500, "petrol": math.inf}
    assert both.depots["SOUTH"].stock == {"diesel": math.inf}
    assert [both.depots[code].surcharge.get("diesel", 0) for code in ("N", "Q", "SOUTH")] == [
        *(0, 0.03, 0.05)
    ]
    assert both.tankers["SOUTH1"].compartments[1].products == {"petrol"}
    assert both.travel.leg("SOUTH", "FAR")[0] == 15
    # South's fuel still counts from its own cheapest source, the quay: 0.02 more at its depot.
    routes = [solver.Route("SOUTH1", (solver.Visit(f"O{cast.order_far.pk}"),), loads_at="SOUTH")]
    plan = solver.Plan(solver.evaluate(both, routes).trips, ())
    assert outcome_of(1, [(both, plan)])["cost"] == pytest.approx(150 + 7000 * 0.02)


def test_a_day_that_was_replanned_under_way_is_planned_from_its_morning(cast):
    make_morning(cast)
    cast.order_d.tankers.set([cast.n2])
    morning = cast.plan.job.snapshot.problem
    report(cast.n1, Kind.LOADED, "06:30", trip=1)
    report(cast.n2, Kind.BROKEN, "06:05")
    report(cast.n1, Kind.DELIVERED, "07:02", trip=1, stop=1)
    late, again = (add_order(cast.c, {cast.diesel: 900}, reference=name) for name in "12")
    Shortfall.objects.create(order=cast.order_c, litres={}, new_order=again)
    add_tanker("N3", cast.north, [5000], shift_start=360, shift_end=1200)
    change(cast.order_a, cancelled=True)  # too late
    change(cast.order_b, cancelled=True)
    plan = replanned_at("07:03", cast.dispatcher, cast.plan)
    assert plan.job.snapshot.problem.begun_trips
    assert "N2" not in plan.job.snapshot.problem.tankers

    (problem,), notes = day_problems(DATE, [plan.pk], [])
    assert (problem.begun_trips, problem.previous_trips, problem.not_before) == ((), (), 0)
    assert [problem.tankers[code] for code in ("N1", "N2")] == [*morning.tankers.values()]
    assert problem.tankers["N3"].shift == (360, 1200)
    rows = cast.order_a, cast.order_c, cast.order_d, cast.order_e, late
    assert {*problem.orders} == {f"O{row.pk}" for row in rows}
    assert order(problem, cast.order_a) == order(morning, cast.order_a)
    assert order(problem, cast.order_d).tankers == {"N2"}
    assert "replanned while under way" in notes[0]


def test_which_days_are_stored(cast):
    period, both = Period(DATE, DATE), [cast.north, cast.south]
    with pytest.raises(ValidationError, match="No plan was approved for North"):
        stored_days(period, [cast.north])
    plan = plan_with(cast.admin, both, [])
    Stored(cast, plan)
    with pytest.raises(ValidationError, match="also covers Southdepot"):
        stored_days(period, [cast.north], cast.admin)
    for user in (cast.manager, None):
        with pytest.raises(ValidationError, match="also covers a depot"):
            stored_days(period, [cast.north], user)
    later = DATE + datetime.timedelta(1)
    add_order(cast.a, {cast.diesel: 100}, later)
    Stored(cast, date=later, depots=[cast.north])
    Plan.objects.filter(pk=plan.pk).update(currency="XTS")
    with pytest.raises(ValidationError, match="XTS, which cannot be added up"):
        stored_days(Period(DATE, later), both)


def test_changes_that_are_malformed_idle_or_at_odds_are_refused_by_place(cast):
    days = Stored(cast, depots=[cast.north]).context.stored_days
    add_tanker("NEW", cast.north, [1000])
    Station.objects.create(code="QUIET", depot=cast.north)
    context = ChangeContext(cast.manager, [cast.north], days)
    gone = {"kind": "remove_tanker", "tanker": "N1"}
    refit = {"kind": "refit_tanker", "tanker": "N1"}
    for raw, place, words in [
        ([], "__all__", "1 to 20"),
        ([7], "0", "an object"),
        ([{"kind": "fleet"}], "0.kind", "Choose one of"),
        ([gone, gone | {"colour": 1}], "1.colour", "no such field"),
        ([gone | {"tanker": "SOUTH1"}], "0.tanker", "not one of the choices"),
        ([gone | {"tanker": "NEW"}], "0.tanker", "NEW is in no stored day"),
        ([gone, refit | {"metered": False}], "1", "that tanker is removed"),
        ([refit | {"metered": "no"}], "0.metered", "true or false"),
        ([{"kind": "add_tanker", "like": "N1", "km_cost": True}], "0.km_cost", "a number"),
        ([{"kind": "add_tanker", "like": "N1", "km_cost": 10**400}], "0.km_cost", "a number"),
        ([refit | {"compartments": [6000, 4000]}], "0", "fitted like this already"),
        ([refit | {"compartments": "9000 (milk)"}], "0.compartments", "“milk”"),
        ([refit | {"compartments": "lots"}], "0.compartments", "Write it like"),
        ([refit | {"compartments": [{"litres": 1.5}]}], "0.compartments", "whole litres"),
        ([{"kind": "add_tanker", "like": "N1", "shift_start": "6"}], "0.shift_end", "both"),
        ([{"kind": "move_tanker", "tanker": "N1", "depot": "N"}], "0", "already"),
        ([{"kind": "longer_shift", "later": 60}], "0", "each is open"),
        ([{"kind": "another_terminal", "terminal": "SOUTH"}], "0.terminal", "not one of"),
        ([{"kind": "another_terminal", "terminal": "N"}], "0", "there already"),
        ([{"kind": "another_terminal", "lat": 1, "lon": 1}], "0.loading_minutes", "needs this"),
        ([{"kind": "wider_windows", "minutes": 30}], "0", "No stored order has a window"),
        ([{"kind": "together"}], "0.depots", "at least two"),
        ([{"kind": "volume", "percent": 0}], "0.percent", "alters nothing"),
        ([{"kind": "volume", "percent": 5, "station": "QUIET"}], "0.station", "no stored day"),
        ([{"kind": "volume", "percent": 5}] * 2, "1", "the same orders"),
    ]:
        with pytest.raises(ValidationError) as refusal:
            clean_changes(raw, context)
        assert [*refusal.value.message_dict] == [place], raw
        assert words in refusal.value.messages[0]
    assert describe(gone) == "Without tanker N1"


def test_a_station_that_has_moved_since_can_be_chosen_by_those_who_still_see_it(cast):
    days = Stored(cast, depots=[cast.north]).context.stored_days
    Station.objects.filter(pk=cast.a.pk).update(depot=cast.south)
    assert cast.a in ChangeContext(cast.admin, [cast.north], days).stations
    assert cast.a not in ChangeContext(cast.manager, [cast.north], days).stations


def _some(**strategies):
    return st.fixed_dictionaries({}, optional=strategies)


MINUTES = st.integers(1, 720)
CHANGES = _some(
    remove_tanker=st.just({"tanker": "N2"}),
    move_tanker=st.sampled_from([("N1", "SOUTH"), ("SOUTH1", "N")]).map(
        lambda pair: {"tanker": pair[0], "depot": pair[1]}
    ),
    refit_tanker=st.just({"tanker": "N1", "compartments": "3000/3000 (petrol)", "metered": False}),
    add_tanker=st.just({"like": "N1", "depot": "SOUTH"}),
    longer_shift=st.fixed_dictionaries({"later": MINUTES, "earlier": MINUTES}),
    together=st.just({}),
    another_terminal=st.fixed_dictionaries(
        {"price_difference": st.floats(-1, 1), "instead": st.booleans()}
    ).map(lambda fields: fields | {"lat": 53.2, "lon": -7.1, "loading_minutes": 20}),
    wider_windows=st.fixed_dictionaries({"minutes": MINUTES, "opening_hours": st.booleans()}),
    volume=st.fixed_dictionaries({"percent": st.integers(-90, 300).filter(bool)}),
)


@pytest.mark.one_database
def test_any_changes_give_sound_plans_and_write_nothing(cast):
    add_terminal(cast)
    allocate(cast.quay, cast.diesel, 9000)
    price(cast.quay, cast.diesel, "1.00")
    price(cast.south, cast.diesel, "1.02")
    open_on(cast.quay, "Wed 05:00-12:00")
    change(cast.n1, shift_start=360, shift_end=840, second_shift_start=900, second_shift_end=1500)
    change(cast.a, opens=480, closes=1000, max_tanker_litres=12000)
    change(cast.order_a, earliest=500, latest=600)
    stored = Stored(cast)
    baseline = stored.under()
    nothing = [
        {"kind": "volume", "percent": 0, "station": None, "product": None},
        {"kind": "wider_windows", "minutes": 0, "station": None, "opening_hours": True},
        {"kind": "longer_shift", "later": 0, "earlier": 0, "more_trips": 0, "tankers": []},
    ]
    assert [*map(parts, day_problems(DATE, stored.ids, nothing).problems)] == [
        *map(parts, baseline)
    ]

    @settings(max_examples=12, deadline=None, derandomize=True, suppress_health_check=HealthCheck)
    @given(CHANGES)
    def holds(chosen):
        raw = [{"kind": kind, **fields} for kind, fields in chosen.items()]
        with CaptureQueriesContext(connection) as queries:
            changes = clean_changes(raw, stored.context) if raw else []
            documents = [each for _, each in documents_of(load_day(DATE, stored.ids), changes)]
        assert all(query["sql"].startswith("SELECT") for query in queries)
        assert sum(len(each["orders"]) for each in documents) == 3
        for document in documents:
            problem = solver.parse_problem(document)
            assert check(document, solver.plan_to_json(solved(problem)))[0] == []
            if second := problem.tankers.get("N1 (shift 2)"):
                first = problem.tankers["N1"].shift
                assert first[1] <= second.shift[0] < second.shift[1] <= first[0] + 1440

    holds()
