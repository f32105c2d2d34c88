"""Adds to the reasons for the rest of a day what the begun trips have to do with them."""

from collections.abc import Iterable, Iterator

from planning.solver.model import wording
from planning.solver.model.plan import Unserved
from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.rules.loading import can_load
from planning.solver.rules.rest_of_day import rest_of
from planning.solver.rules.supply import drawn

_NO_TANKER = {"no_tanker_allowed", "fits_no_tanker"}
_NO_FUEL = {"not_stocked", "allocation_too_small", "allocation_used"}


def with_begun_causes(problem: Problem, verdicts: Iterable[Unserved]) -> Iterator[Unserved]:
    rest = rest_of(problem)
    finished = [tanker for tanker in problem.tankers.values() if tanker.id not in rest.tankers]
    lifted = {
        product
        for depot, product in drawn(problem, problem.begun_trips)
        if rest.depots[depot].stock_of(product) < problem.depots[depot].stock_of(product)
    }
    for verdict in verdicts:
        order, code, reason = rest.orders[verdict.order], verdict.code, verdict.reason
        if code in _NO_TANKER and (able := [t.id for t in finished if _takes(problem, t, order)]):
            code = "fleet_full"
            reason = f"{wording.listing(able)} could take it, but can make no more trips today."
        elif code in _NO_FUEL and not lifted.isdisjoint(order.litres or order.most):
            reason += " That is after what the trips that have left took."
        if order.id in problem.left_by_begun:
            short = wording.litres(order.total_litres)
            reason = f"The trips that have left bring it {short} too little. {reason}"
        yield Unserved(order.id, code, reason)


def _takes(problem: Problem, tanker: Tanker, order: Order) -> bool:
    if not order.litres:
        fits = (can_load(problem, tanker, [load]) for load in order.least_loads)
        return order.allows(tanker.id) and any(fits)
    loads = [{product: 1} for product in order.litres] if order.may_split else [order.litres]
    return order.allows(tanker.id) and all(can_load(problem, tanker, [load]) for load in loads)
