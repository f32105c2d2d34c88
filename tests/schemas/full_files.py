"""A problem file and a plan file that use every field, and the schemas' validators."""

import json
from functools import cache

from jsonschema import Draft202012Validator

from planning.solver import parse_problem, plan_from_json
from tankroute.schemas import schema_text

TRIP = {
    **{"vehicle": "T1", "loads_at": "D", "begun": False, "start": 0, "km": 20, "cost": 20},
    "stops": [
        {
            "order": "O1",
            "start": 10,
            "drops": [{"compartment": 1, "product": "diesel", "litres": 3000}],
        }
    ],
    "breaks": [{"start": 12, "minutes": 45}],
}
BEGUN = {
    **{"vehicle": "T2", "loads_at": "D", "sets_out": 0, "start": 0, "departure": 1},
    "stops": [
        {
            **{"order": "O2", "arrival": 8, "start": 9, "end": 10},
            "drops": [{"compartment": 1, "product": "diesel", "litres": 1}],
        }
    ],
    **{"end": 25, "ends_at": "D", "breaks": [{"start": 10, "minutes": 5}]},
}
RESUMES = {"at": 25, "site": "D", "driven": 17, "driven_since_break": 10, "rested_at": 15}
PROBLEM = {
    "$schema": "problem.schema.json",
    "format": "tankroute-problem/1",
    "name": "An invented day",
    "products": [{"id": "diesel", "name": "Diesel", "density": 0.8}],
    "depots": [
        {
            **{"id": "D", "name": "Harbour", "lat": 53, "lon": -7, "loading_minutes": 0},
            **{"windows": [[0, 9]], "stock": {"diesel": 9000}, "surcharge": {"diesel": 0.1}},
        }
    ],
    "stations": [{"id": "A", "name": "Ash", "lat": 53.1, "lon": -7}],
    "vehicles": [
        {
            **{"id": "T1", "depot": "D", "metered": True, "max_trips": 2, "shift": [0, 600]},
            "compartments": [{"litres": 6000, "products": ["diesel"]}, 4000],
            **{"fixed_cost": 1, "trip_cost": 1, "km_cost": 1, "hour_cost": 1, "wait_cost": 1},
            **{"max_trip_km": 99, "max_payload_kg": 9000, "loads_at": ["D"], "hours_rule": "Own"},
            **{"max_driving_minutes": 90, "max_duty_minutes": 200},
            "breaks": {"minutes": 45, "after_driving": 15, "after_work": 60, "stops_count": True},
        },
        {"id": "T2", "depot": "D", "compartments": [4000], "resumes": RESUMES},
    ],
    "orders": [
        {
            **{"id": "O1", "station": "A", "litres": {"diesel": 3000}, "window": [0, 60]},
            **{"service_minutes": 0, "vehicles": ["T1"], "priority": "low", "may_split": True},
        },
        {"id": "O2", "station": "A", "litres": {"diesel": 1}, "windows": [[0, 60]]},
        {
            **{"id": "O3", "station": "A", "litres": {"diesel": 1}, "max_litres": {"diesel": 9}},
            **{"litre_value": {"diesel": 0.01}, "min_drop_litres": 5, "prize": 2},
        },
    ],
    "travel": {
        **{"sites": ["D", "A"], "km": [[0, 10], [10, 0]], "minutes": [[0, 10], [10, 0]]},
        **{"kmh": 60, "detour": 1.2},
    },
    "locked_trips": [TRIP],
    "begun_trips": [BEGUN],
    "previous_trips": [{"vehicle": "T1", "orders": ["O2"], "loads_at": "D"}],
    "change_cost": 3,
    "not_before": 5,
    "clock_changes": [{"at": 60, "by": 60}],
}
PLAN = {
    "$schema": "plan.schema.json",
    "format": "tankroute-plan/1",
    **{"cost": 20, "forgone": 2, "km": 20, "lower_bound": 20, "optimal": True, "method": "auto"},
    "most_litres": 9000,
    "trips": [TRIP],
    "unserved": [{"order": "O2", "code": "fleet_full", "reason": "No trip is left."}],
    "stages": [
        {"key": "search", "title": "Search", "seconds": 1, "summary": "", "cost": 20, "details": {}}
    ],
}
FULL = {"problem": PROBLEM, "plan": PLAN}
_PLANNED = parse_problem(PROBLEM)
READERS = {"problem": parse_problem, "plan": lambda data: plan_from_json(_PLANNED, data)}


@cache
def schema(kind):
    return json.loads(schema_text(kind))


@cache
def validator(kind):
    return Draft202012Validator(schema(kind))
