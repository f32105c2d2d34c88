import pytest

from planning.solver import evaluate, explain_unserved, impossible_orders
from planning.solver.rules import spare_time
from tests.planning.solver.small_days import day, edge, order, route, tanker


@pytest.mark.parametrize(
    ("truck", "fields", "code", "reason"),
    [
        (
            {},
            {"vehicles": []},
            "no_tanker_allowed",
            "No tanker is allowed to deliver this order to Birch.",
        ),
        ({}, {"diesel": 12000}, "fits_no_tanker", "The load is 12,000 L; T1 holds 10,000 L."),
        ({"max_payload_kg": 500}, {}, "fits_no_tanker", "It weighs 840 kg; T1 may carry 500 kg."),
        (
            {"max_trips": 2},
            {"diesel": 25000, "may_split": True},
            "fits_no_tanker",
            "at most 20,000 L of Diesel in a day; it needs 25,000 L.",
        ),
        ({"max_trip_km": 30}, {}, "trip_too_long", "at least 40.0 km; T1's limit is 30.0 km."),
        (
            {"shift": [360, 900]},
            {"window": [0, 370]},
            "window_unreachable",
            "T1 cannot reach Birch before 06:20; the window closes at 06:10.",
        ),
        (
            {"shift": [0, 600]},
            {"window": [590, 700]},
            "shift_too_short",
            "T1 cannot be back from Birch before 10:10; its shift ends at 10:00.",
        ),
    ],
)
def test_an_impossible_order_gets_its_cause(truck, fields, code, reason):
    problem = day([tanker(**truck)], [order("O1", "B", **{"diesel": 1000, **fields})])
    verdict = impossible_orders(problem)["O1"]
    assert verdict.code == code
    assert reason in verdict.reason
    assert explain_unserved(problem, []) == (verdict,)


def test_no_road_and_no_fleet():
    assert impossible_orders(edge("island"))["O2"].reason == "No road leads from D to B."
    assert impossible_orders(day([]))["O1"].reason == "No tanker is available."


def test_being_late_alone_does_not_make_an_order_impossible():
    problem = edge("shortcut")
    assert impossible_orders(problem) == {}
    (entry,) = explain_unserved(problem, evaluate(problem, [route("T1", "O1")]).trips)
    assert entry.reason.startswith("On a trip of its own")


@pytest.mark.parametrize(
    ("truck", "code", "reason"),
    [
        ({}, "fleet_full", "T1 could take its 6,000 L, but has no trip left"),
        ({"max_trips": 2, "shift": [0, 59]}, "fleet_full", "has no time for another trip"),
        ({"max_trips": 2, "shift": [0, 60]}, "not_placed", "though T1 has time"),
    ],
)
def test_the_fleet_is_called_full_only_when_it_is(truck, code, reason):
    problem = day([tanker(**truck)])
    (entry,) = explain_unserved(problem, evaluate(problem, [route("T1", "O1")]).trips)
    assert (entry.order, entry.code) == ("O2", code)
    assert reason in entry.reason


@pytest.mark.parametrize(
    ("trips", "code", "reason"),
    [
        (2, "fleet_full", "need several trips, and too few were found free on small."),
        (1, "trip_too_long", "large's limit is 5.0 km. Even in shares, the tankers that can serve"),
    ],
)
def test_an_order_may_go_in_parts_when_the_tanker_that_it_fits_cannot_come(trips, code, reason):
    fleet = [tanker("small", [2000], max_trips=trips), tanker("large", [4000], max_trip_km=5)]
    problem = day(fleet, [order("O1", "A", 4000, may_split=True)])
    (entry,) = explain_unserved(problem, [])
    assert entry.code == code
    assert reason in entry.reason
    assert bool(impossible_orders(problem)) == (trips == 1)


@pytest.mark.parametrize(
    ("trips", "fields", "reason"),
    [
        (1, {}, "no trip for it"),
        (2, {"window": [95, 125]}, "no time for another trip that would serve it"),
        (2, {"diesel": 12_000, "may_split": True}, "too few trips for its 12,000 L"),
        (2, {"window": [90, 125]}, None),
        (2, {"window": [95, 130]}, None),
    ],
)
def test_locked_trips_can_make_an_order_impossible(trips, fields, reason):
    drops = [{"compartment": 1, "product": "diesel", "litres": 1000}]
    stops = [{"order": "O1", "start": 110, "drops": drops}]
    problem = day(
        [tanker(max_trips=trips)],
        [order("O1", "A", 1000), order("O2", "A", **{"diesel": 1000, **fields})],
        locked_trips=[{"vehicle": "T1", "start": 100, "stops": stops}],
    )
    verdicts = [(entry.code, entry.reason) for entry in impossible_orders(problem).values()]
    assert verdicts == [("fleet_full", f"The locked trips of T1 leave {reason}.")] * bool(reason)


EU = {"minutes": 45, "after_driving": 30}


def with_terminal(truck, orders, home=None, terminal=None):
    """C is a terminal, 30 km out."""
    depots = [{"id": "D", "name": "Harbour", **(home or {})}, {"id": "C", **(terminal or {})}]
    stations = [{"id": "A", "name": "Ash"}, {"id": "B", "name": "Birch"}]
    return day([tanker(**truck)], orders, depots=depots, stations=stations)


@pytest.mark.parametrize(
    ("truck", "fields", "home", "code", "reason"),
    [
        ({}, {}, {"stock": {}}, "not_stocked", "only at Harbour, which has no Diesel."),
        (
            {},
            {},
            {"stock": {"diesel": 900}},
            "allocation_too_small",
            "The allocation of Diesel at Harbour is 900 L; the order needs 1,000 L.",
        ),
        (
            {},
            {"window": [0, 100]},
            {"windows": [[90, 600]]},
            "depot_closed",
            "Harbour does not open until 01:30, so T1 cannot reach Birch before 01:50",
        ),
        (
            {"shift": [360, 900]},
            {},
            {"windows": [[0, 300]]},
            "depot_closed",
            "Harbour closes at 05:00, and T1 cannot load there before 06:00.",
        ),
        (
            {"max_driving_minutes": 39, "hours_rule": "EU rules"},
            {},
            {},
            "driving_limit",
            "at least 40 min to serve Birch; under EU rules its limit is 39 min a day.",
        ),
        ({"max_duty_minutes": 59}, {"service_minutes": 20}, {}, "duty_limit", "at least 1 h to"),
        (
            {"breaks": EU, "shift": [0, 84]},
            {},
            {},
            "breaks_needed",
            "(45 min after 30 min of driving), T1 cannot be back from Birch before 01:25",
        ),
        (
            {"breaks": {"minutes": 10, "after_work": 50}},
            {"service_minutes": 60},
            {},
            "breaks_needed",
            "Loading or unloading takes 1 h, longer than T1's driver may work with no break",
        ),
        (
            {"shift": [360, 900]},
            {"windows": [[0, 100], [200, 370]]},
            {},
            "window_unreachable",
            "before 06:20; the last of its 2 windows closes at 06:10.",
        ),
        (
            {"shift": [360, 900]},
            {"windows": [[0, 370], [890, 1000]]},
            {},
            "shift_too_short",
            "a window closes at 06:10. The next opens at 14:50, and from that it cannot be back",
        ),
        (
            {"loads_at": ["D", "C"], "shift": [0, 59]},
            {},
            {"stock": {}},
            "shift_too_short",
            "It would load at C. T1 cannot be back from Birch before 01:00",
        ),
    ],
)
def test_hours_and_depots_can_make_an_order_impossible(truck, fields, home, code, reason):
    verdict = impossible_orders(with_terminal(truck, [order("O1", "B", 1000, **fields)], home))[
        "O1"
    ]
    assert verdict.code == code
    assert reason in verdict.reason


def test_a_reason_gives_clock_times_and_the_time_before_which_nothing_may_load():
    changes = [{"at": 60, "by": 60}]
    problem = day(
        orders=[order("O1", "B", 9, window=[0, 99])], not_before=90, clock_changes=changes
    )
    assert impossible_orders(problem)["O1"].reason == (
        "No new trip can load before 02:30. "
        "T1 cannot reach Birch before 02:50; the window closes at 02:39."
    )


@pytest.mark.parametrize(
    ("may_split", "closes", "code", "reason"),
    [
        (False, 999, "not_stocked", "Diesel is at Harbour; petrol is at C. A trip loads at one"),
        (True, 999, "fleet_full", "need several trips"),
        (True, 10, "depot_closed", "have too little petrol. C closes at 00:10"),
    ],
)
def test_products_at_different_depots_can_go_only_in_parts(may_split, closes, code, reason):
    problem = with_terminal(
        {"loads_at": ["D", "C"], "max_trips": 2},
        [order("O1", "B", 1000, 1000, may_split=may_split)],
        {"stock": {"diesel": None}},
        {"stock": {"petrol": None}, "windows": [[0, closes]]},
    )
    (entry,) = explain_unserved(problem, [])
    assert (entry.code, bool(impossible_orders(problem))) == (code, code != "fleet_full")
    assert reason in entry.reason


@pytest.mark.parametrize(
    ("truck", "home", "code", "reason"),
    [
        ({}, {"stock": {"diesel": 1500}}, "allocation_used", "the other trips leave 500 L of it"),
        ({"max_driving_minutes": 59}, {}, "fleet_full", "within the limit on a day's driving"),
        ({"max_duty_minutes": 59}, {}, "fleet_full", "within the limit on a day's duty"),
        ({"breaks": EU, "shift": [0, 104]}, {}, "fleet_full", "within the rule for breaks"),
        ({"breaks": EU, "shift": [0, 105]}, {}, "not_placed", "though T1 has time"),
    ],
)
def test_the_other_trips_use_up_fuel_and_hours(truck, home, code, reason):
    orders = [order("O1", "A", 1000), order("O2", "B", 1000)]
    problem = with_terminal({"max_trips": 2, **truck}, orders, home)
    (entry,) = explain_unserved(problem, evaluate(problem, [route("T1", "O1")]).trips)
    assert entry.code == code
    assert reason in entry.reason


def test_no_tanker_is_said_to_have_time_or_none_once_the_evaluator_is_spared(monkeypatch):
    monkeypatch.setattr(spare_time, "MOST_DAYS_TRIED", 0)
    problem = day([tanker(max_trips=2, breaks=EU)])
    (entry,) = explain_unserved(problem, evaluate(problem, [route("T1", "O1")]).trips)
    assert "no further trip was found within the drivers' hours" in entry.reason
