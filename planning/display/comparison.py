"""Two plans for one day, side by side."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from planning.display.totals import COST_KINDS, totals_of
from planning.models import Plan
from planning.plans.loads import LoadedTrip, loaded_trips
from portal import figures

Figure = tuple[Any, Callable[[Any], str]]  # a value, and how it is written


class Row(NamedTuple):
    label: str
    left: str
    right: str
    difference: str


def compare(left: Plan, right: Plan) -> dict[str, Any]:
    sides = [_by_tanker(plan) for plan in (left, right)]
    names = {pk: day[0].trip.tanker_code for side in sides for pk, day in side.items()}
    tankers = []
    for pk in sorted(names, key=names.__getitem__):
        days = [side.get(pk, []) for side in sides]
        tankers.append(
            {
                "code": names[pk],
                "same": _schedule(days[0]) == _schedule(days[1]),
                # Each side's trips, with the orders that the tanker has on the other side.
                "sides": [(days[0], _orders(days[1])), (days[1], _orders(days[0]))],
            }
        )
    return {
        "pair": [left, right],
        "rows": _rows(left, right),
        "tankers": sorted(tankers, key=lambda tanker: bool(tanker["same"])),
    }


def _rows(left: Plan, right: Plan) -> list[Row]:
    before, after = _figures(left), _figures(right)
    rows = []
    for label, (one, write) in before.items():
        other, write_other = after[label]
        shown = write(one), write_other(other)
        # Money in two currencies has no difference.
        comparable = write(0) == write_other(0) and shown[0] != shown[1]
        difference = ("+" if other > one else "−") + write(abs(other - one)) if comparable else ""
        rows.append(Row(label, *shown, difference))
    return rows


def _figures(plan: Plan) -> dict[str, Figure]:
    def money(amount: Any) -> str:
        return f"{figures.money(amount)} {plan.currency}"

    totals = totals_of(plan)
    return {
        "Total cost": (plan.cost, money),
        **{f"Cost of {COST_KINDS[k].lower()}": (cost, money) for k, cost in totals.costs.items()},
        "Distance": (plan.km, figures.km),
        "Delivered": (plan.litres, figures.litres),
        "Fill rate (%)": (totals.fill_percent, partial(figures.grouped, places=1)),
        "Tankers": (len(totals.tankers), figures.grouped),
        "Trips": (plan.trip_count, figures.grouped),
        "Unserved orders": (plan.unserved_count, figures.grouped),
        "Unserved volume": (totals.unserved_litres, figures.litres),
    }


def _by_tanker(plan: Plan) -> dict[int, list[LoadedTrip]]:
    days = defaultdict(list)
    for loaded in loaded_trips(plan.trips.order_by("start")):
        days[loaded.trip.tanker_id].append(loaded)
    return days


def _schedule(day: list[LoadedTrip]) -> list[list[tuple[int, int, int]]]:
    return [[(s.order_id, s.litres, round(s.start)) for s, _ in trip.deliveries] for trip in day]


def _orders(day: list[LoadedTrip]) -> set[int]:
    return {stop.order_id for trip in day for stop, _ in trip.deliveries}
