"""The check that every finished plan passes before anyone sees it."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from planning.solver.model import wording
from planning.solver.model.plan import Fault, Plan, Trip
from planning.solver.model.problem import Problem
from planning.solver.rules import claims
from planning.solver.rules.driving import as_stated, depot_of, drive_as_stated
from planning.solver.rules.faults import stated_trip_faults
from planning.solver.rules.forgone import NOT_NEEDED, forgone
from planning.solver.rules.locks import inner_breaks, served_orders
from planning.solver.rules.quantities import delivery_faults
from planning.solver.rules.tolerances import ROUNDING, stated_cost_slack


class DueLitres(NamedTuple):
    """The least litres of the orders that are not optional, which `most_litres` bounds."""

    ordered: int
    delivered: int


def due_litres(problem: Problem, left_out: Iterable[str]) -> DueLitres:
    """What begun trips bring is delivered, even if the rest of its order is left out."""
    ordered, short = (
        sum(order.total_litres for order in orders if not order.is_optional)
        for orders in (problem.orders.values(), map(problem.still_wanted, left_out))
    )
    return DueLitres(ordered, ordered - short)


def unrefuted(source: str, most_litres: int, delivered: int) -> int | None:
    """Return a bound on litres, unless a valid plan delivers more. That is a fault in Tankroute."""
    if delivered <= most_litres:
        return most_litres
    message = "Withdrew the claim of %s that no plan delivers over %s L: one delivers %s L."
    claims.logger.error(message, source, most_litres, delivered)
    return None


def check_plan(problem: Problem, plan: Plan) -> list[Fault]:
    """Return every fault in the plan's stated drops, times, costs, completeness and bounds."""
    if unreadable := list(_unreadable(problem, plan)):
        return unreadable
    driven = drive_as_stated(problem, [as_stated(trip) for trip in plan.trips])
    return [
        *stated_trip_faults(problem, driven),
        *delivery_faults(problem, driven),
        *_figure_faults(problem, plan, driven),
        *_completeness_faults(problem, plan),
        *_bound_faults(problem, plan),
        *_litres_faults(problem, plan),
        *_lock_faults(problem, plan),
        *_begun_faults(problem, plan),
    ]


def _unreadable(problem: Problem, plan: Plan) -> Iterator[Fault]:
    stops = [stop for trip in plan.trips for stop in trip.stops]
    orders = {stop.order for stop in stops} | {entry.order for entry in plan.unserved}
    for noun, named, known in (
        ("tanker", {trip.tanker for trip in plan.trips}, problem.tankers),
        ("depot", {trip.loads_at for trip in plan.trips if trip.loads_at}, problem.depots),
        ("order", orders, problem.orders),
        ("product", {drop.product for stop in stops for drop in stop.drops}, problem.products),
    ):
        for name in sorted(named - known.keys()):
            yield Fault("unknown_id", f"The plan names an unknown {noun}, {name}.")
    for trip in plan.trips:
        times = [trip.start, *(stop.start for stop in trip.stops), *(b.end for b in trip.breaks)]
        if not all(map(math.isfinite, times)):
            yield Fault("figures", f"{trip.tanker} has a time that is no number.", trip.tanker)


def _figures(trip: Trip) -> list[float]:
    per_stop = (figure for stop in trip.stops for figure in (stop.arrival, stop.end, stop.km))
    times = trip.begins, trip.departure, trip.end
    return [*times, trip.km, *vars(trip.costs).values(), *per_stop]


def _figure_faults(problem: Problem, plan: Plan, driven: tuple[Trip, ...]) -> Iterator[Fault]:
    for stated, true in zip(plan.trips, driven, strict=True):
        pairs = zip(_figures(stated), _figures(true), strict=True)
        is_close = all(math.isclose(a, b, abs_tol=ROUNDING) for a, b in pairs)
        if not is_close or (stated.ends_at, stated.breaks) != (true.ends_at, true.breaks):
            message = (
                f"{true.tanker}'s trip at {wording.time(problem, true.start)} states times, km or "
                f"costs that do not follow from its stops: it is {wording.km(true.km)}, ends at "
                f"{wording.time(problem, true.end)} and costs {wording.money(true.costs.total)}."
            )
            yield Fault("figures", message, true.tanker)
    lost = forgone(problem, driven)
    if not math.isclose(plan.forgone, lost, abs_tol=ROUNDING):
        said, true_sum = wording.money(plan.forgone), wording.money(lost)
        yield Fault("figures", f"The plan states {said} as forgone, where it is {true_sum}.")


def _completeness_faults(problem: Problem, plan: Plan) -> Iterator[Fault]:
    visited = served_orders(problem, plan.trips)
    listed = Counter(entry.order for entry in plan.unserved)
    explained = {entry.order for entry in plan.unserved if entry.code and entry.reason}
    unneeded = {entry.order for entry in plan.unserved if entry.code == NOT_NEEDED}
    for order in problem.orders:
        if order in visited:
            cause = "is both served and listed as unserved" if listed[order] else ""
        elif listed[order] > 1:
            cause = "is listed as unserved more than once"
        elif order in unneeded and not problem.orders[order].is_optional:
            cause = "is listed as not needed, but it is not optional"
        else:
            cause = "" if order in explained else "is left out with no reason"
        if cause:
            yield Fault("unserved", f"{wording.order(problem, order)} {cause}.", order=order)


def _bound_faults(problem: Problem, plan: Plan) -> Iterator[Fault]:
    bound, total = plan.lower_bound, plan.objective
    slack, what = stated_cost_slack(problem, total), "cost plus forgone" if plan.forgone else "cost"
    if bound is not None and not (math.isfinite(bound) and bound <= total + slack):
        message = f"The lower bound, {bound}, is no bound on the {what}, {wording.money(total)}."
        yield Fault("bound", message)
    if plan.optimal and (bound is None or bound < total - slack):
        yield Fault("bound", f"The plan is called optimal, but no lower bound meets its {what}.")


def _litres_faults(problem: Problem, plan: Plan) -> Iterator[Fault]:
    if plan.most_litres is None:
        return
    left_out = problem.orders.keys() - served_orders(problem, plan.trips)
    if (delivered := due_litres(problem, left_out).delivered) > plan.most_litres:
        most, true_sum = wording.litres(plan.most_litres), wording.litres(delivered)
        yield Fault("bound", f"The plan delivers {true_sum}, but says that {most} is the most.")


def _lock_faults(problem: Problem, plan: Plan) -> Iterator[Fault]:
    for locked in problem.locked_trips:
        if not any(_same_trip(problem, locked, trip) for trip in plan.trips):
            start = wording.time(problem, locked.start)
            message = f"{locked.tanker}'s locked trip at {start} is changed or missing."
            yield Fault("locked", message, locked.tanker)


def _begun_faults(problem: Problem, plan: Plan) -> Iterator[Fault]:
    facts, stated = (
        Counter(
            (trip.tanker, trip.start, trip.loads_at, trip.stops) for trip in trips if trip.begun
        )
        for trips in (problem.begun_trips, plan.trips)
    )
    for tanker, start, *_ in (facts - stated) or (stated - facts):
        message = f"{tanker}'s trip at {wording.time(problem, start)} is not as it has begun."
        yield Fault("begun", message, tanker)


def _same_trip(problem: Problem, one: Trip, other: Trip) -> bool:
    return (
        one.tanker == other.tanker
        and abs(one.start - other.start) <= ROUNDING
        and depot_of(problem, one) == depot_of(problem, other)
        and len(breaks := inner_breaks(one)) == len(its_breaks := inner_breaks(other))
        and all(
            max(abs(a.start - b.start), abs(a.minutes - b.minutes)) <= ROUNDING
            for a, b in zip(breaks, its_breaks, strict=True)
        )
        and len(one.stops) == len(other.stops)
        and all(
            (a.order, a.drops) == (b.order, b.drops) and abs(a.start - b.start) <= ROUNDING
            for a, b in zip(one.stops, other.stops, strict=True)
        )
    )
