"""What a trip's loading sheet and driver's sheet say."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.db.models import QuerySet

from orders.references import for_driver
from planning.display.days import TankerDay, working_days
from planning.display.features import features_of
from planning.display.roads import sites_of
from planning.display.steps import steps_of
from planning.display.stops import is_share, window_text
from planning.display.tanker import draw_tanker
from planning.display.tanks import TankPart, tank_parts
from planning.display.times import PlanTimes
from planning.models import Plan, Snapshot, Stop, Trip
from planning.plans.loads import LoadedTrip, loaded_trips


def sheets_of(plan: Plan, trips: QuerySet[Trip]) -> Iterator[dict[str, Any]]:
    snapshot, times = plan.job.snapshot, PlanTimes(plan)
    # Addresses, references and notes do not bear on planning, so a driver gets the latest.
    rows = Stop.objects.filter(trip__in=trips)
    advice: dict[int, Any] = {
        row["pk"]: row | {"order__reference": for_driver(row["order__reference"])}
        for row in rows.values(
            "pk", "station", "station__address", "order__reference", "order__note"
        )
    }
    for pk, parts in tank_parts(plan, {row["station"] for row in advice.values()}).items():
        if pk in advice:
            advice[pk]["tanks"] = _by_product(parts)
    whole_days = loaded_trips(plan.trips.filter(tanker__in=trips.values("tanker")))
    days = working_days(snapshot, whole_days)
    found = {each.trip.number: (day, each) for day in days for each in day.trips}
    names_depots = features_of(snapshot).terminals
    for number in trips.values_list("number", flat=True):
        day, loaded = found[number]
        products = _product_totals(snapshot, loaded)
        yield {
            "trip": loaded.trip,
            "day": day,
            "loads": loaded.loads,
            "drawing": draw_tanker(loaded.loads),
            "products": products,
            "kg": sum(kg for _, _, kg in products),
            "names_depots": names_depots,
            "clock_changes": times.changes_between(day.begins, day.end),
            "steps": list(_steps(snapshot, day, loaded, times, advice)),
        }


def _by_product(parts: list[TankPart]) -> list[list[TankPart]]:
    return [list(alike) for _, alike in groupby(parts, lambda part: part.product)]


def _steps(
    snapshot: Snapshot, day: TankerDay, loaded: LoadedTrip, times: PlanTimes, advice: dict[int, Any]
) -> Iterator[dict[str, Any]]:
    problem, trip, drops = snapshot.problem, loaded.trip, dict(loaded.deliveries)
    sites = sites_of(snapshot, loaded)
    km = {"end": problem.travel.leg(*sites[-2:])[0]}
    if trip.sets_out is not None:
        km["loading"] = problem.travel.leg(*sites[:2])[0]
    for step in steps_of(trip, day.spells[trip.number], times):
        row = step._asdict() | {"km": km.get(step.kind)}
        if stop := step.stop:
            row |= advice.get(stop.pk, {}) | {
                "drops": drops[stop],
                "window": window_text(problem, stop, times),
                "is_share": is_share(problem, stop),
            }
        yield row


def _product_totals(snapshot: Snapshot, loaded: LoadedTrip) -> list[tuple[str, int, float]]:
    """Return (name, litres, kg) for each product on board."""
    litres: Counter[int | None] = Counter()
    for load in loaded.loads:
        litres[load.product_id] += load.litres
    return [
        (product.name or product.id, amount, amount * product.density)
        for product in snapshot.problem.products.values()
        if (amount := litres[snapshot.row_ids["products"][product.id]])
    ]
