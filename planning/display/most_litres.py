"""On a day when not everything fits: what a plan delivers, beside the most that any could."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from planning.models import Plan, UnservedOrder
from planning.snapshots.snapshot import order_id
from planning.solver.model.problem import PRIORITIES
from planning.solver.rules.check import due_litres


@dataclass(frozen=True)
class LitresLimit:
    """The figures are the least litres of the orders that are not optional."""

    ordered: int
    planned: int
    most: int
    unserved_by_priority: list[tuple[str, int]]  # empty where all have one priority

    @property
    def must_wait(self) -> int:
        return self.ordered - self.most

    @property
    def room_for_more(self) -> int:
        return self.most - self.planned


def litres_limit(plan: Plan, unserved: Iterable[UnservedOrder]) -> LitresLimit | None:
    """Return None for a plan with no such bound, or that has been edited to serve everything."""
    if plan.most_litres is None or not plan.unserved_count:
        return None
    problem = plan.job.snapshot.problem
    left_out = [order_id(row.order_id) for row in unserved]
    short: Counter[str] = Counter()
    for order in map(problem.still_wanted, left_out):
        short[order.priority] += order.total_litres
    used = {order.priority for order in problem.orders.values() if not order.is_optional}
    by_priority = [(name, short[name]) for name in PRIORITIES if name in used and len(used) > 1]
    return LitresLimit(*due_litres(problem, left_out), plan.most_litres, by_priority)
