"""What an edit does to stations' stock: before it is made, and after."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from planning.editing.draft import Trips
from planning.editing.moves import Move
from planning.editing.outcomes import Outcome
from planning.models import Plan
from planning.plans.stock_warnings import PlannedDrop, StockWarning, watch_stock


class MovedStock:
    """Tries an order's destinations on its own station. Trying them on all would be slow."""

    def __init__(self, plan: Plan, move: Move) -> None:
        self._ids, self._trips = plan.job.snapshot.row_ids, move.draft.trips
        self._station = self._ids["sites"][move.asked.station]
        orders = move.draft.problem.orders.values()
        self._orders = {order.id for order in orders if order.station == move.asked.station}
        self._watch = watch_stock(plan, [self._station])
        self._drops = list(self._drops_in(self._trips)) if self._watch else []

    def warnings(self, outcome: Outcome) -> list[StockWarning]:
        if not self._watch or outcome.fault:
            return []
        kept = (drop for tanker, drop in self._drops if tanker not in outcome.days)
        made = (drop for trips in outcome.days.values() for _, drop in self._drops_in(trips))
        # They are not stored, so they have no ids to tell them apart.
        drops = (drop._replace(stop=place) for place, drop in enumerate((*kept, *made), start=1))
        return self._watch.warnings(drops)

    def _drops_in(self, trips: Trips) -> Iterator[tuple[str, PlannedDrop]]:
        ids: Mapping[str, Mapping[str, int]] = self._ids
        for trip in trips.values():
            for stop in (stop for stop in trip.stops if stop.order in self._orders):
                litres: Counter[int] = Counter()
                for drop in stop.drops:
                    litres[ids["products"][drop.product]] += drop.litres
                call = ids["orders"][stop.order], ids["tankers"][trip.tanker], 0, stop.start
                for product, amount in litres.items():
                    yield trip.tanker, PlannedDrop(self._station, product, *call, amount)


def vehicles_told_of(
    plan: Plan, before: Iterable[StockWarning], after: Iterable[StockWarning]
) -> set[str]:
    """Return those with a stop whose warnings differ, as when another stop there has moved."""
    stops = {each.stop for each in set(before) ^ set(after) if each.stop}
    rows = plan.trips.filter(stops__in=stops).values_list("tanker_code", "shift")
    return {plan.job.snapshot.vehicle_of(code, shift) for code, shift in rows}
