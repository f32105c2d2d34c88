"""Where a tanker may load, and what the depots have for it."""

from collections import Counter
from collections.abc import Iterable, Iterator

from planning.solver.model import wording
from planning.solver.model.plan import Fault, Trip
from planning.solver.model.problem import Problem
from planning.solver.rules.driving import depot_of


def drawn(problem: Problem, trips: Iterable[Trip]) -> Counter[tuple[str, str]]:
    """Return the litres that the trips load, by depot and product."""
    litres: Counter[tuple[str, str]] = Counter()
    for trip in trips:
        depot = depot_of(problem, trip)
        for stop in trip.stops:
            for drop in stop.drops:
                litres[depot, drop.product] += drop.litres
    return litres


def source_faults(problem: Problem, trip: Trip) -> Iterator[Fault]:
    """One trip's depot must allow its tanker, and have its products."""
    tanker, depot = problem.tankers[trip.tanker], problem.depots[depot_of(problem, trip)]
    if depot.id not in tanker.loading_depots:
        message = f"{tanker.id} may not load at {wording.site(problem, depot.id)}."
        yield Fault("loads_at", message, tanker.id)
    for _, product in drawn(problem, [trip]) if depot.stock is not None else ():
        if not depot.stock_of(product):
            where, what = wording.site(problem, depot.id), wording.product(problem, product)
            yield Fault("not_stocked", f"{where} has no {what} for {tanker.id}.", tanker.id)


def stock_faults(problem: Problem, trips: Iterable[Trip]) -> Iterator[Fault]:
    """All of a plan's trips together must keep within each stock, or what begun trips leave."""
    if all(depot.stock is None for depot in problem.depots.values()):
        return
    lifted = drawn(problem, problem.begun_trips)
    for (depot, product), planned in drawn(problem, (t for t in trips if not t.begun)).items():
        litres = lifted[depot, product] + planned
        if 0 < (stock := problem.depots[depot].stock_of(product)) < litres:
            message = (
                f"The trips would load {wording.litres(litres)} of "
                f"{wording.product(problem, product)} at {wording.site(problem, depot)}, "
                f"which has {wording.litres(stock)}."
            )
            yield Fault("stock", message)
