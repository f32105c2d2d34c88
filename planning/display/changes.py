"""What a plan changes from the approved one that it replaces, and which sheets that outdates."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from django.urls import reverse

from accounts.scoping import Visitor
from planning.models import Plan, PlanStatus, Trip
from planning.plans.approval import approved_for, day_of
from planning.plans.differences import TripChange, trip_changes
from planning.plans.loads import LoadedTrip, loaded_trips
from planning.snapshots.snapshot import order_id
from planning.solver.model.wording import listing


class OrderChange(NamedTuple):
    station: str
    before: str  # its tankers; empty if it had none
    after: str
    is_left_out: bool  # it is optional, and the plan does without it


@dataclass(frozen=True)
class Changes:
    plan: Plan
    replaced: list[Plan]
    orders: list[OrderChange]
    trips: list[TripChange]

    @property
    def to_print(self) -> list[int]:
        return [change.trip.number for change in self.trips if change.needs_sheets]

    @property
    def sheets_url(self) -> str:
        query = {"trips": ",".join(map(str, self.to_print))}
        return reverse("plan-sheets", args=[self.plan.pk], query=query)


def changes_from_approved(plan: Plan, user: Visitor) -> Changes | None:
    if plan.status == PlanStatus.SUPERSEDED:
        return None
    rivals = plan.supersedes.all() if plan.approved_at else approved_for(day_of(plan))
    replaced = list(
        Plan.objects.visible_to(user).filter(pk__in=rivals.values("pk")).defer("stages")
    )
    if not replaced:
        return None
    before, after = _trips_of(replaced), _trips_of([plan])
    return Changes(plan, replaced, _order_changes(plan, before, after), trip_changes(before, after))


def _trips_of(plans: list[Plan]) -> list[LoadedTrip]:
    by_pk, trips = (
        {plan.pk: plan for plan in plans},
        loaded_trips(Trip.objects.filter(plan__in=plans)),
    )
    for each in trips:
        each.trip.plan = by_pk[each.trip.plan_id]
    return trips


def _order_changes(
    plan: Plan, before: list[LoadedTrip], after: list[LoadedTrip]
) -> list[OrderChange]:
    names = {s.order_id: str(s) for each in (*before, *after) for s, _ in each.deliveries}
    old, new = _tankers(before), _tankers(after)
    return sorted(
        OrderChange(
            name,
            listing(sorted(old[order])),
            listing(sorted(new[order])),
            order_id(order) in plan.left_out,
        )
        for order, name in names.items()
        if old[order] != new[order]
    )


def _tankers(trips: Iterable[LoadedTrip]) -> dict[int, set[str]]:
    tankers = defaultdict(set)
    for each in trips:
        for stop, _ in each.deliveries:
            tankers[stop.order_id].add(each.trip.tanker_label)
    return tankers
