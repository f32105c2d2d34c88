"""Days that are under way, small enough to follow by hand. A km takes a minute, and costs 1."""

import dataclasses

import pytest

from planning.solver import (
    CannotPlanError,
    ProblemError,
    Route,
    Visit,
    check_plan,
    evaluate,
    parse_problem,
    plan_from_json,
    plan_to_json,
    routes_of,
    solve,
)
from planning.solver.rules.driving import sites_of
from planning.solver.rules.standing import standing_of
from tests.planning.solver.small_days import day, day_json, order, tanker

BREAKS = {"minutes": 45, "after_driving": 100}


def drops(litres):
    return [{"compartment": 1, "product": "diesel", "litres": litres}]


def begun(litres=3000, **fields):
    """To Birch, 20 km out, in a quarter of the matrix's time."""
    stop = {"order": "O1", "arrival": 105, "start": 106, "end": 110, "drops": drops(litres)}
    return {"vehicle": "T1", "start": 100, "departure": 100, "stops": [stop], "end": 140, **fields}


def under_way(resumes=None, trips=None, orders=None, truck=None, others=(), **fields):
    own = {"max_trips": 2, "fixed_cost": 100, **({"resumes": resumes} if resumes else {})}
    return day(
        [tanker(**own | (truck or {})), *others],
        orders or [order("O1", "B", 3000), order("O2", "A", 2000)],
        begun_trips=trips or [begun()],
        **fields,
    )


def with_terminal(resumes, **fields):
    """C is a terminal, and the only depot with fuel."""
    sites = {
        "depots": [{"id": "D", "stock": {}}, {"id": "C"}],
        "stations": [{"id": "A"}, {"id": "B"}],
    }
    return under_way(resumes, truck={"loads_at": ["C"]}, **sites, **fields)


def planned(problem, **options):
    return solve(problem, iterations=20_000, time_limit=3600, **options)


def test_a_begun_trip_is_kept_though_it_breaks_every_rule():
    rules = {"shift": [200, 300], "max_trip_km": 1, "max_payload_kg": 1, "max_driving_minutes": 1}
    orders = [order("O1", "B", 10, window=[0, 5], vehicles=[])]
    trips = [begun(9000), begun(9000, start=140, departure=140, end=140)]
    trips[1]["stops"][0] |= {"arrival": 140, "start": 140, "end": 140}
    depots = [{"id": "D", "stock": {"diesel": 5}, "windows": [[0, 1]]}]

    plan = planned(under_way(None, trips, orders, rules | {"max_trips": 1}, depots=depots))

    assert [(trip.begun, trip.start, trip.end) for trip in plan.trips] == [
        (True, 100, 140),
        (True, 140, 140),
    ]
    assert (plan.unserved, plan.km, plan.cost, plan.optimal) == ((), 80, 180, True)


def test_a_tanker_goes_on_from_its_last_stop_and_pays_no_second_fixed_cost():
    heard = []
    plan = planned(under_way({"at": 150}), on_progress=heard.append)

    first, second = plan.trips
    assert (first.stops[0].arrival, first.end, second.start, second.begun) == (105, 170, 170, False)
    assert (plan.cost, plan.lower_bound, plan.optimal) == (160, 160, True)
    assert heard[-1].best_cost == plan.stages[-1].cost == 160
    assert [trip.get("begun") for trip in plan_to_json(plan)["trips"]] == [True, None]


def test_a_broken_tanker_ends_as_stated_and_leaves_its_orders_to_others():
    plan = planned(under_way(others=[tanker("T2", fixed_cost=999)]))
    assert [(trip.tanker, trip.end) for trip in plan.trips] == [("T1", 140), ("T2", 20)]

    problem = under_way()
    (unserved,) = planned(problem).unserved
    assert unserved.reason == "T1 could take it, but can make no more trips today."
    routes = [*routes_of(problem, problem.begun_trips), Route("T1", (Visit("O2"),))]
    assert [fault.rule for fault in evaluate(problem, routes).faults] == ["out_of_service"]


@pytest.mark.parametrize(("unbroken", "pause"), [(90, 120), (100, 110), (130, 110)])
def test_the_next_break_falls_due_by_the_driving_so_far(unbroken, pause):
    resumes = {"at": 110, "driven": 130, "driven_since_break": unbroken}
    first, second = planned(under_way(resumes, truck={"breaks": BREAKS})).trips
    assert [(each.start, each.minutes) for each in first.breaks] == [(pause, 45)]
    assert second.start == 175


@pytest.mark.parametrize(
    ("truck", "code", "words"),
    [
        ({"max_driving_minutes": 90}, "driving_limit", "after 1 h so far; its limit is 1 h 30"),
        ({"max_duty_minutes": 45}, "duty_limit", "on duty for at least 50 min"),
        ({"shift": [0, 145]}, "shift_too_short", "T1 is busy until 02:10."),
        ({"max_driving_minutes": 70}, "fleet_full", "no more trips today"),
        ({"shift": [0, 105]}, "fleet_full", "no more trips today"),
        ({"max_trips": 1}, "fleet_full", "no more trips today"),
    ],
)
def test_the_hours_already_worked_count_against_the_days_limits(truck, code, words):
    plan = planned(under_way({"at": 110, "driven": 60}, truck=truck))
    assert [trip.end for trip in plan.trips] == [130]
    assert [each.code for each in plan.unserved] == [code]
    assert words in plan.unserved[0].reason


def test_the_plan_chooses_the_depot_that_a_tanker_goes_on_to():
    plan = planned(with_terminal({"at": 110}))
    assert [(trip.ends_at, trip.end, trip.km) for trip in plan.trips] == [
        ("C", 120, 30),
        (None, 150, 30),
    ]
    assert plan.optimal


def test_a_tanker_at_a_depot_leaves_it_no_earlier_than_now():
    plan = planned(problem := with_terminal({"at": 145, "site": "D"}, not_before=200))
    assert (plan.trips[0].km, plan.trips[0].end, plan.trips[1].start) == (70, 230, 230)
    assert sites_of(problem, plan.trips[0]) == ["D", "B", "D", "C"]

    done = with_terminal({"at": 145, "site": "D"}, not_before=200, orders=[order("O1", "B", 3000)])
    assert planned(done).trips[0].end == 140


def test_a_tanker_left_at_a_terminal_drives_home():
    problem = with_terminal({"at": 125, "site": "C"}, orders=[order("O1", "B", 3000)])
    (trip,) = planned(problem).trips
    assert (trip.km, trip.end, trip.ends_at) == (60, 155, None)


def test_an_idle_tanker_sets_out_for_a_terminal_no_earlier_than_now():
    sites = {"depots": [{"id": "D"}, {"id": "C"}], "stations": [{"id": "A"}, {"id": "B"}]}
    early, late = (day([tanker(loads_at=["C"])], not_before=now, **sites) for now in (0, 30))
    assert [(trip.sets_out, trip.start) for trip in planned(late).trips] == [(30, 60)]
    assert [fault.rule for fault in check_plan(late, planned(early))] == ["not_before"]


def test_the_rest_of_an_order_is_planned_or_else_reported():
    orders = [order("O1", "B", 5000, may_split=True)]
    plan = planned(under_way({"at": 110}, orders=orders))
    assert ([trip.litres for trip in plan.trips], plan.unserved) == ([3000, 2000], ())

    depots = [{"id": "D", "stock": {"diesel": 4000}}]
    plan = planned(problem := under_way({"at": 110}, orders=orders, depots=depots))
    assert [each.code for each in plan.unserved] == ["allocation_too_small"]
    assert plan.unserved[0].reason.startswith(
        "The trips that have left bring it 2,000 L too little"
    )
    assert standing_of(problem, []) == standing_of(problem, ["O1"])  # as an edit's claims ask
    silent = dataclasses.replace(plan, unserved=())
    assert [fault.rule for fault in check_plan(problem, silent)] == ["unserved"]


def test_a_locked_trip_is_judged_from_where_its_tanker_resumes():
    stop = {"order": "O2", "start": 160, "drops": drops(2000)}
    locks = [{"vehicle": "T1", "start": 150, "stops": [stop]}]
    plan = planned(under_way({"at": 130}, locked_trips=locks))
    assert [trip.start for trip in plan.trips] == [100, 150]
    with pytest.raises(ProblemError, match="T1 would not be back until 02:31"):
        under_way({"at": 131}, locked_trips=locks)


def test_a_plan_must_hold_the_begun_trips_as_they_are():
    plan = planned(problem := under_way({"at": 110}))
    first, second = plan.trips
    emptied = dataclasses.replace(first, stops=(dataclasses.replace(first.stops[0], drops=()),))
    for trips in (second,), (emptied, second):
        faults = check_plan(problem, dataclasses.replace(plan, trips=trips))
        assert "begun" in {fault.rule for fault in faults}
    written = plan_to_json(plan)
    written["trips"][0]["start"] = 99
    with pytest.raises(ProblemError, match=r"trips\[0\].begun: the problem has no begun trip"):
        plan_from_json(problem, written)


def test_times_may_run_backwards_by_the_rounding_of_a_plan():
    resumes = {"at": 109.99, "rested_at": 110}
    plan = planned(under_way(resumes, [begun(departure=105.01)], truck={"breaks": BREAKS}))
    assert [trip.start for trip in plan.trips] == [100, pytest.approx(129.99)]


def test_two_phase_says_why_it_cannot():
    with pytest.raises(CannotPlanError, match="cannot plan with trips that have begun"):
        planned(under_way({"at": 110}), method="two-phase")


@pytest.mark.parametrize(
    ("resumes", "trips", "words"),
    [
        ({"at": 110}, [], r"vehicles\[0\].resumes: is only for a vehicle with begun trips"),
        ({"at": 109}, [begun()], "before its last begun stop ends at 110"),
        ({"at": 110, "rested_at": 111}, [begun()], "before its last break ends"),
        ({"at": 110, "site": "A"}, [begun()], 'unknown depot "A"'),
        ({"at": 110}, [begun(end=109)], r"begun_trips\[0\].end: is 109, which is before"),
        ({"at": 110}, [begun(), begun()], r"begun_trips\[1\].start: is 100, which is before"),
        ({"at": 110}, [begun(), begun(sets_out=0)], "only for a vehicle's first"),
        ({"at": 110}, [begun(stops=[])], "needs at least one stop"),
    ],
)
def test_facts_that_contradict_themselves_are_refused(resumes, trips, words):
    with pytest.raises(ProblemError, match=words):
        parse_problem(day_json([tanker(resumes=resumes)], begun_trips=trips))
