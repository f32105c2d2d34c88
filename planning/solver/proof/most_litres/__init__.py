"""On a day when not everything fits: the most litres that any plan could deliver.

The litres are those that rank plans, with all priorities together. Bounds are kept as the
*shortfall*: the least litres that must stay behind, of the orders that could each go.
"""

import contextlib
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

from planning.solver.model import wording
from planning.solver.model.plan import Costs, Route, Trip, Visit
from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.model.rule_table import Awareness, Rule
from planning.solver.model.run import Run
from planning.solver.proof.budget import Budget, OutOfTimeError
from planning.solver.proof.most_litres.pooled import Pool
from planning.solver.proof.prover import Prover
from planning.solver.rules.check import due_litres, unrefuted
from planning.solver.rules.locks import given_by_locks, locked_route, open_orders
from planning.solver.rules.rest_of_day import rest_of
from planning.solver.rules.standing import orders_on
from planning.solver.rules.tolerances import cost_precision

MOST_LITRES = Awareness(
    knows={Rule.LOCKS, Rule.OPTIONAL, Rule.PREVIOUS, Rule.PRIORITIES, Rule.RANGES, Rule.RESUMED}
    | {Rule.ACCESS, Rule.DEDICATED, Rule.NO_METER, Rule.PAYLOAD, Rule.SEVERAL_TRIPS, Rule.SHIFTS}
    | {Rule.DUTY_LIMIT, Rule.NOT_BEFORE, Rule.SPLITTING, Rule.STOCK, Rule.TERMINALS},
    ignores={Rule.BREAKS, Rule.DEPOT_HOURS, Rule.DRIVING_LIMIT, Rule.PAID_WAITING, Rule.WINDOWS}
    | {Rule.SEVERAL_WINDOWS, Rule.SURCHARGES, Rule.TRIP_LENGTH},
)

# On a larger day the prover would find nothing in the time, which the search can use.
FEW_ORDERS, ORDERS_PRICED_A_SECOND = 30, 120
NOISE = 1e-8  # of the litres: far more than adding up floats can lose
MOST_BITS = 10**8  # the work of listing the sums of orders


class MostLitres:
    """Routes are for the rest of the day, and hold its locked trips."""

    def __init__(self, problem: Problem, impossible: Collection[str]) -> None:
        self._problem, self._impossible = problem, impossible
        self._rest = rest = rest_of(problem)
        possible = (order for order in rest.orders.values() if order.id not in impossible)
        self._wanted = {order.id: order for order in possible if not order.is_optional}
        self._shortfalls: dict[str, int] = {}  # by source
        self._withdrawn: set[str] = set()

    def tighten(self, routes: Sequence[Route], run: Run, seconds: float, optimal: bool) -> None:
        """Be a stage of the run, unless these routes leave no room for doubt."""
        if seconds <= 0 or run.should_stop() or not self._applies(routes):
            return
        if self._is_fullest(routes, optimal):
            return
        run.open_stage("most_litres", "Most litres")
        budget = Budget(run, seconds)
        with contextlib.suppress(OutOfTimeError):
            for litres in self._pool.by_prices(budget):
                self._note("the pooled trips", self._to_go - litres)
            budget.spend()
            if self._suits_prover(budget.left) and not self._is_fullest(routes, optimal):
                self._ask_prover(routes, run, budget.left)
        most = self.claim(routes, optimal)
        if most is None or most >= due_litres(self._problem, ()).ordered:
            run.close_stage("A plan that serves every order was not ruled out.")
        else:
            run.close_stage(f"No plan can deliver more than {wording.litres(most)}.")

    def claim(self, routes: Sequence[Route], optimal: bool) -> int | None:
        """Return None if the routes serve every order that could go."""
        if not self._applies(routes):
            return None
        without_trips = due_litres(self._problem, self._rest.orders).delivered
        everything = without_trips + sum(order.total_litres for order in self._wanted.values())
        delivered = everything - self._left_out(routes)
        for source in sorted(self._shortfalls.keys() - self._withdrawn):
            if unrefuted(source, everything - self._shortfalls[source], delivered) is None:
                self._withdrawn.add(source)
        return delivered if self._is_fullest(routes, optimal) else everything - self._shortfall

    def _applies(self, routes: Sequence[Route]) -> bool:
        if not (self._left_out(routes) and MOST_LITRES.covers(self._rest)):
            return False
        if not self._shortfalls:
            self._note("the fleet's size", self._to_go - self._pool.at_a_glance())
        return True

    def _is_fullest(self, routes: Sequence[Route], optimal: bool) -> bool:
        """Where priorities differ, the best plan need not be the one with the most litres."""
        if optimal and len({order.priority for order in self._open_orders}) == 1:
            return True
        return self._shortfall == self._left_out(routes)

    def _left_out(self, routes: Sequence[Route]) -> int:
        served = {order for route in routes for order in orders_on(route)}
        return sum(order.total_litres for order in self._wanted.values() if order.id not in served)

    @cached_property
    def _open_orders(self) -> list[Order]:
        given = given_by_locks(self._rest)
        rests = (order.less(given.get(order.id, {})) for order in self._wanted.values())
        return [order for order in rests if order.litres]

    @cached_property
    def _to_go(self) -> int:
        return sum(order.total_litres for order in self._open_orders)

    @cached_property
    def _pool(self) -> Pool:
        return Pool(self._rest, self._open_orders)

    @cached_property
    def _sums(self) -> "_Sums":
        return _Sums([order.total_litres for order in self._open_orders])

    def _note(self, source: str, shortfall: float) -> None:
        """Each order goes in full or not at all, so a shortfall is a sum of orders."""
        least = self._sums.least_from(shortfall - NOISE * self._to_go)
        self._shortfalls[source] = max(self._shortfalls.get(source, 0), least)

    @property
    def _shortfall(self) -> int:
        standing = self._shortfalls.keys() - self._withdrawn
        return max((self._shortfalls[source] for source in standing), default=0)

    def _suits_prover(self, seconds: float) -> bool:
        """Its bound is on plans that split no optional order, and for it every order is one."""
        given = given_by_locks(self._rest)
        orders = [order for order in self._rest.orders.values() if order.id not in self._impossible]
        if any(order.may_split and order.less(given.get(order.id, {})).most for order in orders):
            return False
        return len(orders) - len(given) <= max(FEW_ORDERS, ORDERS_PRICED_A_SECOND * seconds)

    def _ask_prover(self, routes: Sequence[Route], run: Run, seconds: float) -> None:
        problem = _for_litres_alone(self._rest, self._wanted)
        # A run of its own, so that litres are not reported as a cost.
        limit = seconds if run.iterations is None else math.inf
        quiet = Run(limit, iterations=run.iterations, should_stop=run.stop_requested)
        quiet = quiet.within(run.remaining)
        plain = [_with_least_litres(problem, route) for route in routes]
        if bound := Prover(problem, self._impossible).prove(plain, quiet, seconds).bound:
            self._note("the real trips", bound - cost_precision(problem))


class _Sums:
    """What some of these sizes can add up to. Of very many, only the common divisor is used."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self._unit, self._total = math.gcd(*sizes), sum(sizes)
        self._bits: int | None = None  # one for each sum, in units
        if len(sizes) * self._total // self._unit <= MOST_BITS:
            self._bits = 1
            for size in sizes:
                self._bits |= self._bits << size // self._unit

    def least_from(self, litres: float) -> int:
        units = math.ceil(min(litres, self._total) / self._unit) if litres > 0 else 0
        if self._bits:
            above = self._bits >> units
            units += (above & -above).bit_length() - 1
        return units * self._unit


def _for_litres_alone(problem: Problem, wanted: Collection[str]) -> Problem:
    """Return a problem whose plans cost nothing, and forgo just the wanted litres left out.

    Other orders stay, since a road by way of their stations may be the only or the quickest one.
    """
    to_go = {order.id for order in open_orders(problem)}

    def prized(order: Order) -> Order:
        # A plan is as valid without its top-ups, unless they are locked or all that a stop gets.
        tops = {} if order.litres and order.id in to_go else order.max_litres
        prize = float(order.total_litres * (order.id in wanted))
        return replace(order, prize=prize, litre_value={}, max_litres=tops, priority="normal")

    return replace(
        problem,
        depots={name: replace(depot, surcharge={}) for name, depot in problem.depots.items()},
        tankers={name: _free_tanker(tanker) for name, tanker in problem.tankers.items()},
        orders={name: prized(order) for name, order in problem.orders.items()},
        locked_trips=tuple(map(_free_trip, problem.locked_trips)),
        previous_trips=(),
        change_cost=0.0,
    )


def _free_tanker(tanker: Tanker) -> Tanker:
    resumes = tanker.resumes and replace(tanker.resumes, cost_home=0.0)
    tanker = replace(tanker, fixed_cost=0.0, trip_cost=0.0, km_cost=0.0, hour_cost=0.0)
    return replace(tanker, wait_cost=0.0, resumes=resumes)


def _free_trip(trip: Trip) -> Trip:
    return replace(trip, costs=Costs())


def _with_least_litres(problem: Problem, route: Route) -> Route:
    if route.locked:
        return locked_route(_free_trip(route.locked))
    visits = (v if problem.orders[v.order].has_range else Visit(v.order) for v in route.visits)
    return replace(route, visits=tuple(visits))
