"""Draft, approved, superseded: which plan a depot works from."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.audit import new_change
from accounts.models import User
from accounts.scoping import Visitor, require
from fleet.models import Allocation, Depot
from planning.models import Commitment, Plan, PlanStatus, Stop
from planning.plans.facts import judge_by_facts
from planning.snapshots.bookings import Booking, bookings_of
from planning.snapshots.day import Day
from planning.snapshots.draws import draws_of
from planning.snapshots.drift import Drift, drift_since_snapshot
from portal.figures import litres

TOUCHING_MINUTES = 0.01  # trips that only meet end to start do not clash
# The apps above keep their own sums by this. It is given the plan, and those that it superseded.
after_approval: list[Callable[[Plan, Collection[int]], None]] = []


class ApprovalError(Exception):
    """Why a plan was not approved, in a dispatcher's words."""


@dataclass(frozen=True)
class ApprovalState:
    drift: list[Drift] = field(default_factory=list)
    clashes: list[str] = field(default_factory=list)
    replaces: list[int] = field(default_factory=list)  # approved plans that this would supersede
    may_approve: bool = False
    warnings: list[str] = field(default_factory=list)  # none of these bars approval


def day_of(plan: Plan) -> Day:
    return Day(plan.date, list(plan.depots.all()))


def approved_for(day: Day) -> QuerySet[Plan]:
    approved = Plan.objects.filter(status=PlanStatus.APPROVED, date=day.date)
    return approved.filter(depots__in=day.depots).distinct()


def approval_state(plan: Plan, user: Visitor) -> ApprovalState:
    """What stands between a plan and its approval, or has overtaken it since."""
    if plan.status == PlanStatus.SUPERSEDED:
        return ApprovalState()
    day = day_of(plan)
    if plan.status == PlanStatus.APPROVED:
        return ApprovalState(drift=drift_since_snapshot(plan, day))
    rivals = list(approved_for(day).prefetch_related("depots"))
    drift, verdict = drift_since_snapshot(plan, day), judge_by_facts(plan, day)
    clashes = [
        *verdict.refusals,
        *_wider_plans(day, rivals),
        *_orders_taken(plan, rivals),
        *_tankers_taken(plan, day),
        *_overdrawn(plan, day),
    ]
    may_approve = Plan.may_change(user) and not drift and not clashes
    replaces = sorted(rival.pk for rival in rivals)
    return ApprovalState(drift, clashes, replaces, may_approve, verdict.warnings)


def _wider_plans(day: Day, rivals: list[Plan]) -> list[str]:
    return [
        f"{rival} is approved for this day and covers another depot too. "
        "Only a plan for all of its depots can replace it."
        for rival in rivals
        if not set(rival.depots.all()) <= set(day.depots)
    ]


def _orders_taken(plan: Plan, rivals: list[Plan]) -> list[str]:
    stops = Stop.objects.filter(trip__plan=plan, order__commitment__isnull=False)
    taken = stops.exclude(order__commitment__plan__in=rivals).order_by("station_code").distinct()
    columns = "station_code", "order__commitment__plan", "order__commitment__plan__date"
    return [
        f"The order for {station} is in approved plan {other}, for {date:%d %b %Y}. "
        "Replan that day first."
        for station, other, date in taken.values_list(*columns)
    ]


def _tankers_taken(plan: Plan, day: Day) -> list[str]:
    bookings: dict[int, list[Booking]] = {}
    for booking in day.bookings:
        bookings.setdefault(booking.tanker_id, []).append(booking)
    clashes = (
        f"Tanker {own.tanker_code} is on the road in approved plan {booking.plan_id}, for "
        f"{booking.date:%d %b %Y}, at the same time. Replan to work round it."
        for own in (bookings_of(plan.trips.all(), day.date) if bookings else ())
        for booking in bookings.get(own.tanker_id, ())
        if min(own.end, booking.end) - max(own.start, booking.start) > TOUCHING_MINUTES
    )
    return list(dict.fromkeys(clashes))


def _overdrawn(plan: Plan, day: Day) -> list[str]:
    """Say what is left, and nothing of the plans that drew the rest."""
    offers = [offer for each in day.supply.offers.values() for offer in each]
    limited = {(o.depot.pk, o.product.pk): o for o in offers if o.allocation is not None}
    wanted = draws_of([plan], [depot for depot, _ in limited]) if limited else {}
    return [
        f"{offer.depot.label} has {litres(offer.left)} of {offer.product.label} left of this day's "
        f"allocation, and this plan loads {litres(wanted[key])} there. Replan to fit what is left."
        for key, offer in limited.items()
        if wanted.get(key, 0) > offer.left and _is_still_to_load(plan, *key)
    ]


def _is_still_to_load(plan: Plan, depot: int, product: int) -> bool:
    """No replan could give back what begun trips have drawn."""
    there = Q(loads_at=depot) | Q(loads_at=None, depot=depot)
    return plan.trips.filter(there, begun=False, stops__drops__product=product).exists()


def hold_approvals() -> None:
    """Keep any other approval waiting until this transaction ends."""
    # Approvals are rare and quick, and tankers can change depots: one lock for all is simplest.
    # SQLite has no row locks, but there every transaction begins by taking the one write lock.
    Depot.objects.select_for_update(no_key=True).order_by("pk").first()


@transaction.atomic
def approve_plan(
    user: User, plan: Plan, *, revision: int | None = None, replaces: Collection[int] = ()
) -> None:
    """Approve a draft, superseding the approved plans in `replaces`. Repeating it does nothing.

    `revision` and `replaces` are what the user saw, so that nobody approves an edit, or overrules
    a colleague's approval, unawares.
    """
    rows = Plan.objects.editable_by(user).filter(pk=plan.pk)
    require(rows.exists())
    hold_approvals()
    # Then the date's allocations, in one order, so that none is lowered between check and draw.
    list(Allocation.objects.filter(date=plan.date).select_for_update(no_key=True).order_by("pk"))
    plan.refresh_from_db(from_queryset=Plan.objects.select_for_update(no_key=True))
    if revision is not None and revision != plan.revision:
        raise ApprovalError("This plan was edited after you opened it. Look it over again.")
    if plan.status == PlanStatus.APPROVED:
        return
    state = approval_state(plan, user)
    _require_approvable(plan, state, replaces)

    for rival in Plan.objects.filter(pk__in=state.replaces):
        rival.status, rival.superseded_by = PlanStatus.SUPERSEDED, plan
        rival.save(update_fields=["status", "superseded_by"])
        rival.commitments.all().delete()
        new_change(user, rival, f"Superseded with plan {plan.pk}").save()
    plan.status, plan.approved_by, plan.approved_at = PlanStatus.APPROVED, user, timezone.now()
    plan.save(update_fields=["status", "approved_by", "approved_at"])
    served = set(Stop.objects.filter(trip__plan=plan).values_list("order", flat=True))
    Commitment.objects.bulk_create(Commitment(order_id=order, plan=plan) for order in served)
    new_change(user, plan, "Approved").save()
    for listener in after_approval:
        listener(plan, state.replaces)


def _require_approvable(plan: Plan, state: ApprovalState, replaces: Collection[int]) -> None:
    if plan.status == PlanStatus.SUPERSEDED:
        raise ApprovalError("This plan has been superseded. Replan the day instead.")
    if state.drift:
        more = f" ({len(state.drift) - 1} more changes.)" if len(state.drift) > 1 else ""
        raise ApprovalError(f"This plan must be replanned first. {state.drift[0].text}{more}")
    if state.clashes:
        raise ApprovalError(state.clashes[0])
    if unseen := set(state.replaces) - set(replaces):
        raise ApprovalError(
            f"Plan {min(unseen)} has been approved for this day. Confirm that this one replaces it."
        )
