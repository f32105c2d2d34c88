"""The parts of the plan page that an edit can change."""

from collections.abc import Collection
from typing import Any

from django.urls import reverse

from accounts.audit import changes_of
from accounts.scoping import Visitor
from planning.display.fixes import fixes_for
from planning.display.stops import is_share, window_text
from planning.display.tanker import draw_tanker, product_class
from planning.display.timeline import axis_of, draw_trip
from planning.display.totals import totals_of
from planning.models import Drop, Plan, PlanStatus, Stop
from planning.plans.loads import LoadedTrip, loaded_trips
from planning.solver import Problem
from portal import figures
from portal.clock import format_clock, format_span
from portal.templatetags.portal import icon

TRIP_COLOURS = 12
CHANGES_SHOWN = 50


def changeable_parts(
    plan: Plan, user: Visitor, tankers: Collection[str] | None = None
) -> dict[str, Any]:
    """Return the templates' context, with the trips of these tankers only if they are given."""
    snapshot, may_change = plan.job.snapshot, plan.may_change(user)
    may_edit = may_change and plan.status == PlanStatus.DRAFT
    days: dict[str, dict[str, Any]] = {
        code: {"code": code, "pk": snapshot.row_ids["tankers"][code], "trips": []}
        for code in snapshot.problem.tankers
        if tankers is None or code in tankers
    }
    rows = plan.trips.order_by("start")
    for loaded in loaded_trips(rows if tankers is None else rows.filter(tanker_code__in=tankers)):
        trip = loaded.trip
        movable = may_edit and not trip.locked and trip.number not in snapshot.locked_numbers
        days[trip.tanker_code]["trips"].append(
            _card(snapshot.problem, loaded) | {"movable": movable}
        )
    return {
        "plan": plan,
        "days": days.values(),
        "totals": totals_of(plan),
        "cost_per_thousand": 1000 * plan.cost / (plan.litres or 1),
        "axis": axis_of(plan),
        "unserved": [(row, fixes_for(plan, row)) for row in plan.unserved.all()],
        "last_edit": plan.undo_steps.defer("before").last(),
        "changes": changes_of(plan)[:CHANGES_SHOWN],
        "icons": {
            "grip": icon("grip-vertical"),
            "locked": icon("lock"),
            "unlocked": icon("lock-open"),
        },
        "may_change": may_change,
        "may_edit": may_edit,
        "may_lock": may_change and plan.status != PlanStatus.SUPERSEDED,
    }


def _card(problem: Problem, loaded: LoadedTrip) -> dict[str, Any]:
    """Text is made here, as filters on thousands of figures would take most of a page's time."""
    trip = loaded.trip
    facts = figures.km(trip.km), f"{trip.fill_percent:.0f}% full", figures.money(trip.cost)
    sheet = trip.plan_id, trip.number
    return {
        "number": str(trip.number),
        "colour": f"colour-{trip.number % TRIP_COLOURS}",
        "locked": trip.locked,
        "depot": problem.tankers[trip.tanker_code].depot,
        "facts": " · ".join([format_span(trip.start, trip.end), *facts]),
        "loading_sheet": reverse("trip-loading-sheet", args=sheet),
        "driver_sheet": reverse("trip-driver-sheet", args=sheet),
        "drawing": draw_tanker(loaded.loads),
        "bars": draw_trip(problem, loaded),
        "stops": [_stop(problem, *delivery) for delivery in loaded.deliveries],
    }


def _stop(problem: Problem, stop: Stop, drops: list[Drop]) -> dict[str, Any]:
    window = window_text(problem, stop)
    notes = [
        stop.station_name and stop.station_code,
        is_share(problem, stop) and "part of a split order",
        window and f"window {window}",
    ]
    return {
        "order": str(stop.order_id),
        "position": str(stop.position),
        "code": stop.station_code,
        "name": str(stop),
        "start": format_clock(stop.start),
        "notes": " · ".join(note for note in notes if note),
        "drops": [
            (
                product_class(drop.product_id),
                f"{drop.product_name} {figures.litres(drop.litres)} from {drop.compartment}",
            )
            for drop in drops
        ],
    }
