"""The changes that a dispatcher makes to a stored plan. Each is all or nothing, and logged."""

from collections.abc import Collection
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import transaction

from accounts.audit import new_change
from accounts.models import User
from accounts.scoping import require
from planning import solver
from planning.editing.claims import as_planned, with_true_claims
from planning.editing.draft import STALE, Draft, EditError, StalePlanError, Trips, read_draft
from planning.editing.loading_places import LoadingChange
from planning.editing.moves import Destination, Move
from planning.editing.outcomes import Outcome
from planning.jobs.shapes import request_shapes
from planning.models import Plan, PlanStatus, UndoStep
from planning.plans.storing import write_solution
from planning.snapshots.snapshot import order_id
from planning.solver.model.problem import Order
from planning.solver.model.wording import listing, site
from planning.solver.rules.locks import inner_breaks
from portal.figures import money

TAKEN_OUT = "taken_out"
DEPENDS_ON_THE_TRIPS = {"fleet_full", "not_placed", "allocation_used"}  # an edit can make untrue


class Edited(NamedTuple):
    action: str
    tankers: Collection[str]  # the problem's vehicles whose trips changed
    cost_change: Decimal | None = None
    forgone_change: Decimal = Decimal(0)
    litres_change: int = 0

    @property
    def change(self) -> Decimal:
        return (self.cost_change or 0) + self.forgone_change


def hold(user: User, plan: Plan, revision: int, statuses: Collection[str]) -> None:
    """Lock the plan's row until the transaction ends, and bring `plan` up to date."""
    require(Plan.objects.editable_by(user).filter(pk=plan.pk).exists())
    plan.refresh_from_db(from_queryset=Plan.objects.select_for_update(no_key=True))
    if plan.status not in statuses:
        raise StalePlanError(f"This plan is {plan.status}, so it was not changed. Edit a copy.")
    if plan.revision != revision:
        raise StalePlanError(STALE)


@transaction.atomic
def move_order(
    user: User,
    plan: Plan,
    revision: int,
    order_pk: int,
    destination: Destination,
    source: int | None = None,
) -> Edited:
    hold(user, plan, revision, [PlanStatus.DRAFT])
    draft = read_draft(plan)
    move = Move(draft, order_id(order_pk), source)
    outcome = move.to(destination)
    if outcome.fault:
        raise EditError(outcome.fault)
    if move.changes_nothing(outcome):
        raise EditError(f"{move.station} is there already.")
    return _apply(user, plan, draft, outcome, _describe(move, destination, outcome))


@transaction.atomic
def load_at(user: User, plan: Plan, revision: int, number: int, depot: str) -> Edited:
    """Have a trip load at another depot, named by its code in the plan's snapshot."""
    hold(user, plan, revision, [PlanStatus.DRAFT])
    draft = read_draft(plan)
    change = LoadingChange(draft, number)
    outcome = change.to(depot)
    if outcome.fault:
        raise EditError(outcome.fault)
    action = f"Had trip {number} load at {site(draft.problem, depot)} instead of {change.place}"
    return _apply(user, plan, draft, outcome, action)


def _apply(user: User, plan: Plan, draft: Draft, outcome: Outcome, action: str) -> Edited:
    replaced = {n: trip for n, trip in draft.trips.items() if trip.tanker in outcome.days}
    before = solver.plan_to_json(replace(draft.solution, trips=tuple(replaced.values()), stages=()))
    before |= {"tankers": list(outcome.days), "numbers": list(replaced)}
    before |= as_planned(draft)
    UndoStep.objects.create(plan=plan, action=action[:200], before=before)

    trips = draft.with_days(outcome.days)
    solution = _with_trips(draft, draft.solution, trips)
    solution = replace(solution, unserved=_unserved(draft, solution))
    solution = with_true_claims(plan, draft.problem, solution)
    return _save(user, plan, draft, trips, solution, Edited(action, list(outcome.days)))


@transaction.atomic
def undo(user: User, plan: Plan, revision: int) -> Edited:
    """Take back the latest edit that has not been taken back."""
    hold(user, plan, revision, [PlanStatus.DRAFT])
    if not (step := plan.undo_steps.last()):
        raise EditError("There is nothing to undo.")
    draft = read_draft(plan)
    before = solver.plan_from_json(draft.problem, step.before)
    days: dict[str, Trips] = {tanker: {} for tanker in step.before["tankers"]}
    for number, trip in zip(step.before["numbers"], before.trips, strict=True):
        days[trip.tanker][number] = trip
    trips = draft.with_days(days)
    for number in draft.locked:
        if number not in trips or _held(trips[number]) != _held(draft.trips[number]):
            draft.require_free(number)
    step.delete()
    solution = replace(_with_trips(draft, before, trips), stages=draft.solution.stages)
    return _save(user, plan, draft, trips, solution, Edited(f"Undid “{step.action}”", list(days)))


@transaction.atomic
def set_locked(
    user: User, plan: Plan, revision: int, numbers: Collection[int], *, locked: bool
) -> Edited:
    """Lock or unlock trips. The plan itself stays the same, and so does its revision."""
    hold(user, plan, revision, [PlanStatus.DRAFT, PlanStatus.APPROVED])
    rows = plan.trips.values_list("number", "tanker_code", "shift")
    tankers = {number: plan.job.snapshot.vehicle_of(code, shift) for number, code, shift in rows}
    if unknown := set(numbers) - tankers.keys():
        raise EditError(f"This plan has no trip {min(unknown)}.")
    if not locked and (begun := plan.trips.filter(number__in=numbers, begun=True).first()):
        raise EditError(f"{begun} had begun when this plan was made, so it cannot be unlocked.")
    trips = "trip" if len(numbers) == 1 else "trips"
    action = f"{'Locked' if locked else 'Unlocked'} {trips} {listing(map(str, sorted(numbers)))}"
    if plan.trips.filter(number__in=numbers, locked=not locked).update(locked=locked):
        new_change(user, plan, action).save()
    return Edited(action, {tankers[number] for number in numbers})


def _held(trip: solver.Trip) -> dict[str, Any]:
    """Return what a lock holds. A trip's km, costs and other breaks follow its neighbours."""
    inner = replace(trip, breaks=tuple(inner_breaks(trip)))
    return solver.trip_to_json(inner) | {"cost": None, "km": None}


def _with_trips(draft: Draft, solution: solver.Plan, trips: Trips) -> solver.Plan:
    forgone = solver.forgone(draft.problem, trips.values())
    return replace(solution, trips=tuple(trips.values()), forgone=forgone)


def _describe(move: Move, destination: Destination, outcome: Outcome) -> str:
    if destination.in_shares:
        return f"Shared {move.station} out over new trips on {listing(outcome.days)}"
    if destination.tanker is not None:
        place = f"new trip {move.new_number} on {destination.tanker}"
    elif destination.trip is not None:
        trip = outcome.days[move.draft.trips[destination.trip].tanker][destination.trip]
        position = [stop.order for stop in trip.stops].index(move.order) + 1
        place = f"stop {position} of trip {destination.trip}"
    else:
        return f"Took {move.station} out of the plan"
    depot = move.depot_chosen(destination, outcome)
    verb = "Added" if move.asked.is_optional and not move.holders else "Moved"
    return f"{verb} {move.station} to {place}{depot and f', loading at {depot}'}"


def _unserved(draft: Draft, solution: solver.Plan) -> tuple[solver.Unserved, ...]:
    served = {stop.order for trip in solution.trips for stop in trip.stops}
    known = {entry.order: entry for entry in draft.solution.unserved}
    if any(entry.code in DEPENDS_ON_THE_TRIPS for entry in known.values()):
        for entry in solver.explain_unserved(draft.problem, solution.trips):
            if entry.order in known and known[entry.order].code in DEPENDS_ON_THE_TRIPS:
                known[entry.order] = entry
    return tuple(
        known.get(order.id) or _taken_out(order)
        for order in draft.problem.orders.values()
        if order.id not in served
    )


def _taken_out(order: Order) -> solver.Unserved:
    code = solver.NOT_NEEDED if order.is_optional else TAKEN_OUT
    return solver.Unserved(order.id, code, "Taken out of the plan by hand.")


def _save(
    user: User, plan: Plan, draft: Draft, trips: Trips, solution: solver.Plan, edit: Edited
) -> Edited:
    cost, forgone, litres = plan.cost, plan.forgone, plan.litres
    plan.revision += 1
    unchanged = [number for number, trip in trips.items() if trip == draft.trips.get(number)]
    write_solution(plan, solution, list(trips), unchanged)
    change = new_change(user, plan, edit.action)
    change.differences = [["Cost", money(cost), money(plan.cost)]]
    if plan.forgone != forgone:
        change.differences.append(["Left for later", money(forgone), money(plan.forgone)])
    change.save()
    request_shapes(plan)
    return edit._replace(
        cost_change=plan.cost - cost,
        forgone_change=plan.forgone - forgone,
        litres_change=plan.litres - litres,
    )
