import pytest

from planning.solver import evaluate, explain_unserved, impossible_orders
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
