"""Writes and reads plan files."""

import dataclasses
import math
import sys
from typing import Any

from planning.solver.files.fields import Field, show
from planning.solver.model import limits
from planning.solver.model.plan import Break, Drop, Plan, Stage, Trip, Unserved
from planning.solver.model.problem import Problem
from planning.solver.rules.driving import Call, Stated, drive_as_stated
from planning.solver.rules.forgone import forgone

PLAN_FORMAT = "tankroute-plan/1"
DECIMALS = 6
_ANY_SIZE = 10**30
_MOST_ORDERED = limits.MAX_ORDERS * limits.MAX_PRODUCTS * limits.MAX_LITRES


def plan_to_json(plan: Plan) -> dict[str, Any]:
    return {
        "format": PLAN_FORMAT,
        "cost": _figure(plan.cost),
        "forgone": _figure(plan.forgone),
        "km": _figure(plan.km),
        "lower_bound": _figure(plan.lower_bound),
        "optimal": plan.optimal,
        **({} if plan.most_litres is None else {"most_litres": plan.most_litres}),
        "method": plan.method,
        "trips": [trip_to_json(trip) for trip in plan.trips],
        "unserved": [dataclasses.asdict(entry) for entry in plan.unserved],
        "stages": [_plain(vars(stage)) for stage in plan.stages],
    }


def trip_to_json(trip: Trip) -> dict[str, Any]:
    breaks = [{"start": _figure(b.start), "minutes": _figure(b.minutes)} for b in trip.breaks]
    return {
        "vehicle": trip.tanker,
        **({"loads_at": trip.loads_at} if trip.loads_at else {}),
        **({"begun": True} if trip.begun else {}),
        "start": _figure(trip.start),
        "km": _figure(trip.km),
        "cost": _figure(trip.costs.total),
        "stops": [
            {
                "order": stop.order,
                "start": _figure(stop.start),
                "drops": [dict(vars(drop)) for drop in stop.drops],
            }
            for stop in trip.stops
        ],
        **({"breaks": breaks} if breaks else {}),
    }


def _figure(value: float | None) -> float | None:
    """Round for the file. JSON has no NaN or infinity, so those become null."""
    return round(float(value), DECIMALS) if value is not None and math.isfinite(value) else None


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        value = value.tolist()
    if hasattr(value, "items"):
        return {str(key): _plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    return _figure(value) if isinstance(value, float) else value


def plan_from_json(problem: Problem, data: object) -> Plan:
    """Keep the stated times and drops, and derive the rest. `check_plan` judges the result.

    Fields that this version does not know are passed over, since later ones may add some.
    """
    root = Field(data).record()
    if root["format"].text() != PLAN_FORMAT:
        root["format"].refuse(f'must be "{PLAN_FORMAT}", not {show(root["format"].value)}')
    trips = parse_trips(problem, root["trips"])
    most_litres = root.get("most_litres", None)
    return Plan(
        trips=trips,
        forgone=forgone(problem, trips),
        unserved=tuple(_unserved(problem, entry) for entry in root.get("unserved", []).entries()),
        lower_bound=_optional_figure(root.get("lower_bound", None)),
        optimal=root.get("optimal", False).flag(),
        most_litres=None if most_litres.value is None else most_litres.whole(0, _MOST_ORDERED),
        method=root.get("method", "").text(),
        stages=tuple(_stage(entry) for entry in root.get("stages", []).entries()),
    )


def parse_trips(problem: Problem, entries: Field) -> tuple[Trip, ...]:
    most = limits.MAX_TANKERS * limits.MAX_TRIPS
    stated = [_stated(problem, entry) for entry in entries.entries(most)]
    trips = drive_as_stated(problem, stated)
    for entry, said, trip in zip(entries.entries(), stated, trips, strict=True):
        if said.begun and not trip.begun:
            entry["begun"].refuse("the problem has no begun trip with this start and these stops")
    return trips


def _stated(problem: Problem, entry: Field) -> Stated:
    tanker = entry.record()["vehicle"].reference(problem.tankers, "vehicle")
    breaks = entry.get("breaks", []).entries(limits.MAX_BREAKS)
    return Stated(
        tanker,
        entry["start"].number(most=_ANY_SIZE),
        [_call(problem, stop) for stop in entry["stops"].entries()],
        entry.get("loads_at", problem.tankers[tanker].depot).reference(problem.depots, "depot"),
        [Break(b.record()["start"].number(most=_ANY_SIZE), b["minutes"].number()) for b in breaks],
        entry.get("begun", False).flag(),
    )


def _call(problem: Problem, stop: Field) -> Call:
    order = stop.record()["order"].reference(problem.orders, "order")
    drops = tuple(parse_drop(problem, drop) for drop in stop["drops"].entries())
    return Call(order, drops, stop["start"].number(most=_ANY_SIZE))


def parse_drop(problem: Problem, drop: Field) -> Drop:
    return Drop(
        drop.record()["compartment"].whole(1, limits.MAX_COMPARTMENTS),
        drop["product"].reference(problem.products, "product"),
        drop["litres"].whole(1, limits.MAX_LITRES),
    )


def _unserved(problem: Problem, entry: Field) -> Unserved:
    order = entry.record()["order"].reference(problem.orders, "order")
    return Unserved(order, entry["code"].text(), entry["reason"].text(sys.maxsize))


def _stage(entry: Field) -> Stage:
    return Stage(
        key=entry.record()["key"].text(),
        title=entry["title"].text(),
        seconds=entry["seconds"].number(),
        summary=entry["summary"].text(sys.maxsize),
        cost=_optional_figure(entry.get("cost", None)),
        details=entry.get("details", {}).record().value,
    )


def _optional_figure(field: Field) -> float | None:
    return None if field.value is None else field.number(-_ANY_SIZE, _ANY_SIZE)
