"""A stored plan, held in memory while it is worked on."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from planning import solver
from planning.editing.stocks import Stocks
from planning.models import Plan
from planning.plans.storing import read_solution
from planning.solver.rules.loading import delivered
from planning.solver.rules.supply import drawn

STALE = "Someone changed this plan after you opened it. Here it is as it now stands."

Trips = dict[int, solver.Trip]  # by number


class EditError(Exception):
    """Why nothing was changed, in a dispatcher's words."""


class StalePlanError(EditError):
    """The user was looking at an earlier state of the plan."""


class LocksError(EditError):
    """Some locked trips no longer fit the day. Each argument is a sentence about one."""


@dataclass(frozen=True)
class Draft:
    problem: solver.Problem
    solution: solver.Plan
    trips: Trips
    locked: frozenset[int]
    given: frozenset[int]  # locked in the problem file, so part of what this plan answers
    last_number: int = 0  # that an earlier plan's sheets may bear

    def trips_of(self, tanker: str) -> Trips:
        """Return a tanker's trips in the order that it drives them."""
        return self._days.get(tanker, {})

    @cached_property
    def _days(self) -> dict[str, Trips]:
        days: dict[str, Trips] = defaultdict(dict)
        for number, trip in sorted(self.trips.items(), key=lambda item: item[1].start):
            days[trip.tanker][number] = trip
        return days

    @cached_property
    def stocks(self) -> Stocks:
        return Stocks(self.problem, drawn(self.problem, self.trips.values()))

    def litres_on(self, number: int, order: str | None = None) -> Counter[str]:
        """Return a trip's load by product, or the part of it that is for one order."""
        stops = (stop for stop in self.trips[number].stops if order in (None, stop.order))
        return delivered([drop for stop in stops for drop in stop.drops])

    def least_on(self, number: int) -> Counter[str]:
        """Return a trip's load without the litres that an edit may choose again."""
        least: Counter[str] = Counter()
        for stop in self.trips[number].stops:
            is_open = self.is_open(stop.order)
            least += (
                Counter(self.problem.orders[stop.order].litres)
                if is_open
                else delivered(stop.drops)
            )
        return least

    def is_open(self, order: str) -> bool:
        """Whether an edit may choose its litres. The shares of a split order keep theirs."""
        return self.problem.orders[order].has_range and self._stop_counts[order] <= 1

    @cached_property
    def _stop_counts(self) -> Counter[str]:
        return Counter(stop.order for trip in self.trips.values() for stop in trip.stops)

    @cached_property
    def shares_top_up_stock(self) -> bool:
        """Whether one trip's top-ups can depend on what the others draw."""
        depots, orders = self.problem.depots.values(), self.problem.orders.values()
        return any(d.stock is not None for d in depots) and any(o.has_range for o in orders)

    def with_days(self, days: Mapping[str, Trips]) -> Trips:
        """Return all the trips, with these tankers' replaced."""
        others = {number: trip for number, trip in self.trips.items() if trip.tanker not in days}
        return others | {number: trip for day in days.values() for number, trip in day.items()}

    def is_fixed(self, number: int) -> bool:
        return number in self.locked or number in self.given

    def require_free(self, number: int) -> None:
        if number in self.trips and self.trips[number].begun:
            raise EditError(f"Trip {number} has left, so it stays as it is.")
        if number in self.given:
            raise EditError(
                f"Trip {number} was locked when this plan was made. "
                "To change it, replan with it unlocked."
            )
        if number in self.locked:
            raise EditError(f"Trip {number} is locked. Unlock it first.")


def read_draft(plan: Plan) -> Draft:
    """Read `plan`, which must still be at the revision that it holds."""
    snapshot, solution = plan.job.snapshot, read_solution(plan)
    locks = dict(plan.trips.values_list("number", "locked"))
    if not Plan.objects.filter(pk=plan.pk, revision=plan.revision).exists():
        raise StalePlanError(STALE)
    return Draft(
        snapshot.problem,
        solution,
        trips=dict(zip(locks, solution.trips, strict=True)),
        locked=frozenset(number for number, locked in locks.items() if locked),
        given=frozenset(snapshot.locked_numbers),
        last_number=snapshot.last_number,
    )
