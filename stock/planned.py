"""A plan's own drops, among the other fuel that its stations have had or will get."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from django.db.models import Sum

from deliveries.models import Delivery
from planning.models import Drop, Plan, PlanStatus
from planning.plans.approval import approved_for, day_of
from planning.plans.stock_warnings import PlannedDrop
from stock.forecasting.minutes import midnight_of
from stock.inflows import Arrival, Key


class PlannedArrivals:
    def __init__(self, plan: Plan) -> None:
        self.plan, self._midnight, self._clock = plan, midnight_of(plan.date), plan.clock

    def of_draft(self, stations: Collection[int] | None = None) -> dict[Key, list[Arrival]]:
        """An approved plan has none here, since every station's stock counts its drops already."""
        if self.plan.status != PlanStatus.DRAFT:
            return defaultdict(list)
        drops = Drop.objects.filter(stop__trip__plan=self.plan).order_by()
        drops = drops if stations is None else drops.filter(stop__station__in=stations)
        where = "stop__station", "product", "stop__order", "stop__trip__tanker", "stop"
        rows = drops.values_list(*where, "stop__start").annotate(Sum("litres"))
        return self.of_drops(PlannedDrop(*row) for row in rows)

    def of_drops(self, drops: Iterable[PlannedDrop]) -> dict[Key, list[Arrival]]:
        """Leave out any that is recorded as delivered or failed."""
        found: dict[Key, list[Arrival]] = defaultdict(list)
        for drop in drops:
            if self._reported.isdisjoint([(drop.order, drop.tanker), (drop.order, None)]):
                time = self._midnight + self._clock.shown(drop.start)
                arrival = Arrival(time, drop.litres, drop.order, self.plan.pk, drop.stop)
                found[drop.station, drop.product].append(arrival)
        return found

    def among(self, known: Iterable[Arrival], own: Sequence[Arrival]) -> list[Arrival]:
        """Put a draft's arrivals in the place of those that its approval would call off."""
        orders = {each.order for each in own}
        kept = (
            each
            for each in known
            if not each.plan or not (each.plan in self._replaced or each.order in orders)
        )
        return sorted([*kept, *own], key=lambda each: each.time)

    @cached_property
    def _replaced(self) -> set[int]:
        if self.plan.status != PlanStatus.DRAFT:
            return set()
        return set(approved_for(day_of(self.plan)).values_list("pk", flat=True))

    @cached_property
    def _reported(self) -> set[tuple[int, int | None]]:
        """Orders with the tanker that called, or with None where no other need come."""
        rows = Delivery.objects.filter(day__date=self.plan.date).order_by()
        return {
            (order, tanker if may_split or not litres else None)
            for order, tanker, may_split, litres in rows.values_list(
                "order", "day__tanker", "order__may_split", "litres"
            )
        }
