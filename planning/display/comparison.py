"""Two plans for one day, side by side."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from planning.display.top_ups import TopUps, left_out_of, top_ups_of
from planning.display.totals import COST_KINDS, Totals, totals_of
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
    names = {key: day[0].trip.tanker_label for side in sides for key, day in side.items()}
    tankers = []
    for key in sorted(names, key=names.__getitem__):
        days = [side.get(key, []) for side in sides]
        tankers.append(
            {
                "code": names[key],
                "same": _schedule(days[0]) == _schedule(days[1]),
                # Each side's trips, with the orders that the tanker has on the other side.
                "sides": [(days[0], _orders(days[1])), (days[1], _orders(days[0]))],
            }
        )
    return {
        "pair": [left, right],
        "rows": _rows(left, right),
        "left_out": [left_out_of(left), left_out_of(right)],
        "tankers": sorted(tankers, key=lambda tanker: bool(tanker["same"])),
    }


def _rows(left: Plan, right: Plan) -> list[Row]:
    totals = totals_of(left), totals_of(right)
    kinds = [kind for kind in COST_KINDS if any(kind in each.kinds for each in totals)]
    before, after = _figures(left, totals[0], kinds), _figures(right, totals[1], kinds)
    top_ups = top_ups_of(left), top_ups_of(right)
    if any(each.is_used for each in top_ups):
        before, after = before | _choices(top_ups[0]), after | _choices(top_ups[1])
    rows = []
    for label, (one, write) in before.items():
        other, write_other = after[label]
        shown = write(one), write_other(other)
        # Money in two currencies has no difference.
        comparable = write(0) == write_other(0) and shown[0] != shown[1]
        difference = ("+" if other > one else "−") + write(abs(other - one)) if comparable else ""
        rows.append(Row(label, *shown, difference))
    return rows


def _money(currency: str, amount: Any) -> str:
    return f"{figures.money(amount)} {currency}"


def _choices(top_ups: TopUps) -> dict[str, Figure]:
    plan, money = top_ups.plan, partial(_money, top_ups.plan.currency)
    return {
        "Topped up": (top_ups.litres, figures.litres),
        "Optional orders taken": (top_ups.taken_count, figures.grouped),
        "Optional litres": (top_ups.optional_litres, figures.litres),
        "Left for later": (plan.forgone, money),
        "Cost + left for later (lower is better)": (plan.objective, money),
    }


def _figures(plan: Plan, totals: Totals, kinds: list[str]) -> dict[str, Figure]:
    money = partial(_money, plan.currency)
    return {
        "Planned cost": (plan.cost, money),
        **{f"Cost of {COST_KINDS[k].lower()}": (totals.costs[k], money) for k in kinds},
        "Planned distance": (plan.km, figures.km),
        "Planned litres": (plan.litres, figures.litres),
        "Planned fill (%)": (totals.fill_percent, partial(figures.grouped, places=1)),
        "Tankers": (len(totals.tankers), figures.grouped),
        "Trips": (plan.trip_count, figures.grouped),
        "Unserved orders": (plan.unserved_count, figures.grouped),
        "Unserved volume": (totals.unserved_litres, figures.litres),
    }


def _by_tanker(plan: Plan) -> dict[tuple[int, int], list[LoadedTrip]]:
    days = defaultdict(list)
    for loaded in loaded_trips(plan.trips.order_by("start")):
        days[loaded.trip.tanker_id, loaded.trip.shift].append(loaded)
    return days


def _schedule(day: list[LoadedTrip]) -> list[object]:
    return [
        (
            each.trip.loads_at_id,
            [(s.order_id, s.litres, round(s.start)) for s, _ in each.deliveries],
        )
        for each in day
    ]


def _orders(day: list[LoadedTrip]) -> set[int]:
    return {stop.order_id for trip in day for stop, _ in trip.deliveries}
