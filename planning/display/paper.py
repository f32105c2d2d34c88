"""What a trip's loading sheet and driver's sheet say."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from planning.display.stops import is_share, window_text
from planning.display.tanker import draw_tanker
from planning.models import Plan, Snapshot, Stop, Trip
from planning.plans.loads import LoadedTrip, loaded_trips


def sheets_of(plan: Plan, trips: QuerySet[Trip]) -> Iterator[dict[str, Any]]:
    snapshot = plan.job.snapshot
    problem = snapshot.problem
    # Addresses, references and notes do not bear on planning, so a driver gets the latest.
    rows = Stop.objects.filter(trip__in=trips)
    advice = {
        row["pk"]: row
        for row in rows.values("pk", "station__address", "order__reference", "order__note")
    }
    for loaded in loaded_trips(trips):
        products = _product_totals(snapshot, loaded)
        yield {
            "trip": loaded.trip,
            "tanker": problem.tankers[loaded.trip.tanker_code],
            "loads": loaded.loads,
            "drawing": draw_tanker(loaded.loads),
            "products": products,
            "kg": sum(kg for _, _, kg in products),
            "km_home": loaded.km_home,
            "stops": [
                advice.get(stop.pk, {})
                | {
                    "stop": stop,
                    "drops": drops,
                    "window": window_text(problem, stop),
                    "is_share": is_share(problem, stop),
                }
                for stop, drops in loaded.deliveries
            ],
        }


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
