"""What a plan chose: the litres beyond its orders' least, and which optional orders go."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from orders.lines import span_of
from orders.models import Order
from planning import solver
from planning.models import Plan, Stop
from planning.snapshots.snapshot import order_id
from planning.solver.model import wording
from planning.solver.model.problem import Order as PlannedOrder
from planning.solver.rules.forgone import forgone_of
from planning.solver.rules.reasons import NOT_WORTH_IT


class LeftOut(NamedTuple):
    """An optional order that the plan does without. It is never counted as unserved."""

    order_id: int
    station_code: str
    station_name: str
    litres: int
    max_litres: int
    forgone: float
    reason: str

    def __str__(self) -> str:
        return self.station_name or self.station_code

    @property
    def span(self) -> str:
        return span_of(self.litres, self.max_litres)

    @property
    def particular_reason(self) -> str:
        return "" if self.reason == NOT_WORTH_IT else self.reason


def chooses_litres(problem: solver.Problem) -> bool:
    """Whether there is anything to choose or to forgo. Other plans' pages say nothing of it."""
    return any(o.has_range or o.is_optional or o.litre_value for o in problem.orders.values())


def left_out_of(plan: Plan) -> list[LeftOut]:
    """Return those that are worth the most first."""
    if not plan.left_out:
        return []
    snapshot = plan.job.snapshot
    rows = (
        LeftOut(
            snapshot.row_ids["orders"][order.id],
            order.station,
            snapshot.problem.stations[order.station].name,
            order.total_litres,
            sum(order.most.values()),
            forgone_of(order, None),
            plan.left_out[order.id],
        )
        for order in snapshot.problem.orders.values()
        if order.id in plan.left_out
    )
    return sorted(rows, key=lambda row: -row.forgone)


@dataclass(frozen=True)
class TopUps:
    """A plan's litres are its required orders' least, their top-ups, and its optional orders'."""

    plan: Plan
    stops: Iterable[Stop]  # all of the plan's; read once, and only if it chooses litres

    @cached_property
    def is_used(self) -> bool:
        return chooses_litres(self.plan.job.snapshot.problem)

    @cached_property
    def _stops(self) -> list[Stop]:
        return sorted(self.stops, key=lambda stop: stop.start) if self.is_used else []

    def _order(self, stop: Stop) -> PlannedOrder:
        return self.plan.job.snapshot.problem.orders[order_id(stop.order_id)]

    @cached_property
    def by_stop(self) -> dict[int, int]:
        """Of a split order, the first stops bring the least."""
        brought: Counter[int] = Counter()
        top_ups = {}
        for stop in self._stops:
            order = self._order(stop)
            brought[stop.order_id] += stop.litres
            beyond = min(brought[stop.order_id] - order.total_litres, stop.litres)
            if beyond > 0 and order.has_range and not order.is_optional:
                top_ups[stop.pk] = beyond
        return top_ups

    @property
    def litres(self) -> int:
        return sum(self.by_stop.values())

    def is_optional(self, stop: Stop) -> bool:
        return self._order(stop).is_optional

    @cached_property
    def optional_stops(self) -> list[Stop]:
        return [stop for stop in self._stops if self.is_optional(stop)]

    @property
    def optional_litres(self) -> int:
        return sum(stop.litres for stop in self.optional_stops)

    @property
    def least_litres(self) -> int:
        return self.plan.litres - self.litres - self.optional_litres

    @property
    def taken_count(self) -> int:
        return len({stop.order_id for stop in self.optional_stops})

    @property
    def optional_count(self) -> int:
        return self.taken_count + len(self.plan.left_out)

    @cached_property
    def reasons(self) -> dict[int, str]:
        """Why each proposed order was proposed."""
        if not self.is_used:
            return {}
        orders = Order.objects.filter(date=self.plan.date).exclude(reason="")
        return dict(orders.values_list("pk", "reason"))

    def note(self, stop: Stop) -> str:
        """Say how much its order asked for, where that is a range."""
        order = self._order(stop)
        if not order.has_range:
            return ""
        most = sum(order.most.values())
        return f"{wording.litres(stop.litres)} of {span_of(order.total_litres, most)}"


def top_ups_of(plan: Plan) -> TopUps:
    return TopUps(plan, Stop.objects.filter(trip__plan=plan))
