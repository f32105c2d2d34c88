"""Plans a problem with PyVRP, which knows capacities but cannot choose compartments' products."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from benchmarks.solver.peers.answer import Answer
from planning.solver import Problem, Route, Visit, evaluate
from planning.solver.model.problem import Order, Tanker
from planning.solver.model.rule_table import Rule, rules_used
from planning.solver.model.tanker_types import tanker_types_of
from planning.solver.rules.loading import weight_kg

SCALE = 1000  # PyVRP takes whole numbers
BARRED = 10**10  # the cost of a missing road, or of a station that a tanker may not serve
ENDLESS = 10**12

BY_VOLUME, FIXED_PRODUCTS = "100% of the volume", "fixed products"
VOLUME_SHARES = {f"{percent}% of the volume": percent / 100 for percent in range(100, 70, -5)}
WORKAROUNDS = (*VOLUME_SHARES, FIXED_PRODUCTS)
SCREENING_FRACTION = 0.5  # of the limit, and on top of it, for all of the workarounds together
NOT_TRANSLATED = {
    *(Rule.BREAKS, Rule.DRIVING_LIMIT, Rule.PAID_WAITING, Rule.SEVERAL_WINDOWS, Rule.RANGES),
    *(Rule.TERMINALS, Rule.STOCK, Rule.SURCHARGES, Rule.DEPOT_HOURS, Rule.NOT_BEFORE),
    *(Rule.LOCKS, Rule.BEGUN, Rule.RESUMED, Rule.PREVIOUS),
}

Dimension = tuple[Callable[[Order], float], Callable[[Tanker], float]]  # demand, capacity


def needs_workaround(problem: Problem) -> bool:
    return len(problem.products) > 1 or not all(t.metered for t in problem.tankers.values())


def lacks_a_rule(problem: Problem) -> bool:
    """Whether PyVRP would be given another problem than this one."""
    return bool(rules_used(problem) & NOT_TRANSLATED)


def solve_with_pyvrp(problem: Problem, seconds: float, seed: int) -> Answer:
    """With compartments, the workaround that does best in a short run gets the whole limit."""
    if not needs_workaround(problem):
        return _solve(problem, BY_VOLUME, seconds, seed)

    def cost_if_valid(answer: Answer) -> float:
        evaluation = evaluate(problem, answer.routes)
        return np.inf if evaluation.faults else evaluation.cost

    short = SCREENING_FRACTION * seconds / len(WORKAROUNDS)
    best = min((_solve(problem, way, short, seed) for way in WORKAROUNDS), key=cost_if_valid)
    if cost_if_valid(best) == np.inf:
        return best
    # A longer run packs its trips tighter, so they may no longer load.
    return min(best, _solve(problem, best.workaround, seconds, seed), key=cost_if_valid)


def _solve(problem: Problem, workaround: str, seconds: float, seed: int) -> Answer:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    kinds, orders = tanker_types_of(problem), list(problem.orders)
    data = _data(problem, kinds, list(_dimensions(problem, workaround)))
    # Its own start serves most of the optional orders, and it is slow to shed them.
    is_all_optional = all(order.is_optional for order in problem.orders.values())
    start = pyvrp.Solution(data, []) if is_all_optional else None
    began = time.monotonic()
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, display=False, initial_solution=start)
    setup = time.monotonic() - began - sum(result.stats.runtimes)
    trace: list[tuple[float, float]] = []
    for at, step in zip(setup + np.cumsum(result.stats.runtimes), result.stats, strict=True):
        if step.best_feas and (not trace or step.best_cost / SCALE < trace[-1][1]):
            trace.append((float(at), step.best_cost / SCALE))
    routes = []
    for day in result.best.routes():
        tanker = kinds[day.vehicle_type()].pop()
        for _, stops in groupby((stop for stop in day if stop.is_client()), lambda s: s.trip):
            routes.append(Route(tanker.id, tuple(Visit(orders[stop.idx]) for stop in stops)))
    return Answer(routes, trace, workaround)


def _dimensions(problem: Problem, workaround: str) -> Iterator[Dimension]:
    tankers = problem.tankers.values()
    if workaround == FIXED_PRODUCTS:
        demand = sum((Counter(order.litres) for order in problem.orders.values()), Counter())
        for product in demand:
            yield (
                lambda order, p=product: order.litres.get(p, 0),
                lambda tanker, p=product: _fixed_products(tanker, demand)[p],
            )
    else:
        yield lambda o: o.total_litres, lambda t: t.capacity * VOLUME_SHARES[workaround]
    if workaround != BY_VOLUME and not all(tanker.metered for tanker in tankers):
        # One order line for each compartment, weighted to be on the scale of litres.
        yield (
            lambda order: 1000 * len(order.litres),
            lambda tanker: np.inf if tanker.metered else 1000 * len(tanker.compartments),
        )
    if any(np.isfinite(tanker.max_payload_kg) for tanker in tankers):
        yield lambda order: weight_kg(problem, [order.litres]), lambda t: t.max_payload_kg


def _fixed_products(tanker: Tanker, demand: Mapping[str, int]) -> Counter[str]:
    """Give each compartment, largest first, to the product furthest below its share of demand."""
    room: Counter[str] = Counter()
    per_litre = tanker.capacity / sum(demand.values())
    for compartment in sorted(tanker.compartments, key=lambda c: -c.litres):
        if products := [product for product in demand if compartment.takes(product)]:
            room[max(products, key=lambda p: demand[p] * per_litre - room[p])] += compartment.litres
    return room


def _whole(value: float) -> int:
    return round(min(value * SCALE, ENDLESS))


def _data(problem: Problem, kinds: list[list[Tanker]], dimensions: list[Dimension]) -> Any:
    import pyvrp

    depots, orders = list(problem.depots), list(problem.orders.values())
    sites = [problem.travel.index[site] for site in depots + [order.station for order in orders]]
    km, minutes = (m[np.ix_(sites, sites)] for m in (problem.travel.km, problem.travel.minutes))
    # Rounded up, so that a plan on time here is on time in fact.
    durations = np.ceil(np.minimum(minutes * SCALE, BARRED) - 1e-6).astype(np.int64)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in sites],
        clients=[
            pyvrp.Client(
                len(depots) + number,
                delivery=[_whole(demand(order)) for demand, _ in dimensions],
                service_duration=_whole(order.service_minutes),
                tw_early=_whole(order.window[0]),
                tw_late=_whole(order.window[1]),
                prize=_whole(order.prize or 0),
                required=not order.is_optional,
            )
            for number, order in enumerate(orders)
        ],
        depots=[
            pyvrp.Depot(number, service_duration=_whole(depot.loading_minutes))
            for number, depot in enumerate(problem.depots.values())
        ],
        vehicle_types=[
            pyvrp.VehicleType(
                len(twins) + 1,
                capacity=[_whole(capacity(tanker)) for _, capacity in dimensions],
                start_depot=depots.index(tanker.depot),
                end_depot=depots.index(tanker.depot),
                fixed_cost=_whole(tanker.fixed_cost),
                tw_early=_whole(tanker.shift[0]),
                tw_late=_whole(tanker.shift[1]),
                shift_duration=_whole(tanker.max_duty_minutes),
                profile=number,
                reload_depots=[depots.index(tanker.depot)] if tanker.max_trips > 1 else [],
                max_reloads=tanker.max_trips - 1,
            )
            for number, (tanker, *twins) in enumerate(kinds)
        ],
        distance_matrices=[_leg_costs(problem, kind[0], km, minutes) for kind in kinds],
        duration_matrices=[durations] * len(kinds),
    )


def _leg_costs(problem: Problem, tanker: Tanker, km: np.ndarray, minutes: np.ndarray) -> np.ndarray:
    """Fold every cost but the fixed one into the legs, which PyVRP then takes for distances."""
    depots, orders = len(problem.depots), problem.orders.values()
    by_minute = tanker.hour_cost / 60
    with np.errstate(invalid="ignore"):
        costs = np.where(np.isinf(km), np.inf, tanker.km_cost * km + by_minute * minutes)
    costs[:, depots:] += [
        by_minute * order.service_minutes if order.allows(tanker.id) else np.inf for order in orders
    ]
    loading = problem.depots[tanker.depot].loading_minutes
    costs[:depots, depots:] += tanker.trip_cost + by_minute * loading
    np.fill_diagonal(costs, 0)
    return np.minimum(costs * SCALE, BARRED).round().astype(np.int64)
