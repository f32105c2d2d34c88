"""Whether each visited order gets litres that it allows, over all of its stops."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from planning.solver.model import wording
from planning.solver.model.plan import Fault, Trip
from planning.solver.model.problem import Order, Problem
from planning.solver.rules.loading import Litres, delivered


def delivery_faults(
    problem: Problem, trips: Sequence[Trip], *, in_part: bool = False
) -> list[Fault]:
    planned = (trip for trip in trips if not trip.begun)
    stops = ((stop.order, delivered(stop.drops)) for trip in planned for stop in trip.stops)
    return list(quantity_faults(problem, stops, in_part=in_part))


def quantity_faults(
    problem: Problem, stops: Iterable[tuple[str, Litres]], *, in_part: bool = False
) -> Iterator[Fault]:
    """`in_part` lets a split order be unfinished.

    The stops are those of trips that have not begun, and make up what the others leave.
    """
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    visits: Counter[str] = Counter()
    for order_id, litres in stops:
        totals[order_id].update(litres)
        visits[order_id] += 1
    for order_id, total in totals.items():
        order, name = problem.still_wanted(order_id), wording.order(problem, order_id)
        if visits[order_id] > 1 and not order.may_split:
            message = f"{name} is at {visits[order_id]} stops, and may not be split."
            yield Fault("split", message, order=order_id)
            continue
        for product in {**order.litres, **total}:
            given = total[product]
            if broken := _broken(problem, order, product, given, in_part and order.may_split):
                rule, cause = broken
                what = f"{wording.litres(given)} of {wording.product(problem, product)}"
                yield Fault(rule, f"{name} would get {what}, {cause}.", order=order_id)


def _broken(
    problem: Problem, order: Order, product: str, given: int, may_get_more: bool
) -> tuple[str, str] | None:
    least, most = order.litres.get(product, 0), order.most.get(product, 0)
    still = "still " * (order.id in problem.left_by_begun)
    if given > most or (given < least and not may_get_more):
        if least == most:
            return (
                "quantity",
                f"and {'still needs' if still else 'ordered'} {wording.litres(least)}",
            )
        if given > most:
            return "quantity", f"and {still}takes at most {wording.litres(most)}"
        return "quantity", f"and {still}needs at least {wording.litres(least)}"
    least_drop = order.min_drop_litres
    if least < given < least_drop and not (may_get_more and least_drop <= most):
        return "min_drop", f"which is under its least drop of {wording.litres(least_drop)}"
    return None
