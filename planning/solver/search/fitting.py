"""Tries routes on a tanker, among its locked trips and within the fuel that is left."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planning.solver.model.plan import Route
from planning.solver.model.problem import Problem
from planning.solver.rules.evaluator import evaluate_day
from planning.solver.rules.locks import by_tanker, locked_route
from planning.solver.rules.supply import drawn

Drawn = Counter[tuple[str, str]]  # litres, by depot and product


class ValidDay(NamedTuple):
    routes: list[Route]  # with the locked ones
    cost: float


class Fitter:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._locked = problem, by_tanker(problem.locked_trips)
        self._drawn = drawn(problem, problem.locked_trips)

    def locked_routes(self, tanker: str) -> list[Route]:
        return list(map(locked_route, self._locked[tanker]))

    def day(self, tanker: str, routes: Sequence[Route]) -> ValidDay | None:
        """Drive the routes in sequence, each as early among the locked trips as it can go."""
        if not (day := self.locked_routes(tanker)) or not routes:
            return self._valid([*day, *routes])
        found, first = None, 0
        for route in routes:
            for place in range(first, len(day) + 1):
                if found := self._valid([*day[:place], route, *day[place:]]):
                    day, first = found.routes, place + 1
                    break
            else:
                return None
        return found

    def has_fuel(self, routes: Iterable[Route], instead_of: Iterable[Route] = ()) -> bool:
        more, depots = self._litres(routes) - self._litres(instead_of), self._problem.depots
        return all(
            self._drawn[depot, product] + litres <= depots[depot].stock_of(product)
            for (depot, product), litres in more.items()
        )

    def draw(self, routes: Iterable[Route], instead_of: Iterable[Route] = ()) -> None:
        self._drawn.update(self._litres(routes))
        self._drawn.subtract(self._litres(instead_of))

    def _valid(self, routes: list[Route]) -> ValidDay | None:
        day = evaluate_day(self._problem, routes)
        return None if day.faults else ValidDay(routes, day.cost)

    def _litres(self, routes: Iterable[Route]) -> Drawn:
        problem, litres = self._problem, Drawn()
        for route in routes:
            depot = route.loads_at or problem.tankers[route.tanker].depot
            for visit in () if route.locked else route.visits:
                for product, amount in (visit.litres or problem.orders[visit.order].litres).items():
                    litres[depot, product] += amount
        return litres
