"""Tops up a split order's smallest load from its largest, which changes no time or cost.

The search fills one trip after another, so the last load may be a few litres, which no driver
would stop for.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Problem
from planning.solver.rules.loading import most_of
from planning.solver.search.filling import round_down

LEAST_FRACTION = 0.25  # of the largest load, that the smallest is raised to if its trip has room
LOADING_STEPS = 2_000

Place = tuple[int, int]  # route, stop


def even_out(problem: Problem, routes: Sequence[Route]) -> list[Route]:
    loads = [[dict(v.litres or problem.orders[v.order].litres) for v in r.visits] for r in routes]
    places: dict[str, list[Place]] = defaultdict(list)
    for number, route in enumerate(routes):
        for stop, visit in enumerate(route.visits):
            places[visit.order].append((number, stop))

    evened = list(routes)
    for order, stops in places.items():
        for number, stop in stops if len(stops) > 1 else ():
            alike = [at for at in stops if _same_fuel(problem, routes[number], routes[at[0]])]
            giver, its_stop = max(alike, key=lambda at: sum(loads[at[0]][at[1]].values()))
            if _top_up(problem, routes[number], loads[number], stop, loads[giver][its_stop]):
                for changed, position in ((number, stop), (giver, its_stop)):
                    visits = list(evened[changed].visits)
                    visits[position] = Visit(order, dict(loads[changed][position]))
                    evened[changed] = dataclasses.replace(routes[changed], visits=tuple(visits))
    return evened


def _same_fuel(problem: Problem, *routes: Route) -> bool:
    """Whether litres can pass between these trips with no effect on stock or cost."""
    one, other = (problem.depots[r.loads_at or problem.tankers[r.tanker].depot] for r in routes)
    return one is other or (one.stock is other.stock is None and one.surcharge == other.surcharge)


def _top_up(
    problem: Problem, route: Route, trip: list[dict[str, int]], stop: int, largest: dict[str, int]
) -> bool:
    """Move litres from the largest load to this stop, beginning with the products that it has."""
    tanker, small = problem.tankers[route.tanker], trip[stop]
    wanted = lacking = round_down(int(LEAST_FRACTION * sum(largest.values()))) - sum(small.values())
    for product in sorted(largest, key=lambda product: product not in small) if wanted > 0 else ():
        has, others = small.get(product, 0), {p: n for p, n in small.items() if p != product}
        most, beside = (
            has + min(lacking, largest[product]),
            [*trip[:stop], others, *trip[stop + 1 :]],
        )
        moved = most_of(problem, tanker, beside, product, most, LOADING_STEPS) - has
        if moved > 0:
            small[product] = has + moved
            largest[product] -= moved
            lacking -= moved
            if not largest[product]:
                del largest[product]
    return lacking < wanted
