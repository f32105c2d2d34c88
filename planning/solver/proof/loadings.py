"""What the litres of a day search's trips cost and forgo. `rules/choosing.py` calls that a *loss*.

Each trip may draw all that the locked trips leave, so no plan's trip loses less.
"""

import dataclasses
import math
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from planning.solver.backends.milp import solve_milp
from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Order, Tanker
from planning.solver.model.tanker_types import loading_key
from planning.solver.proof.budget import STEPS_A_SECOND, Budget
from planning.solver.proof.network import Network
from planning.solver.proof.whole_litres import litres_in, load_model
from planning.solver.rules.choosing import Loading, best_loading
from planning.solver.rules.forgone import forgone_of
from planning.solver.rules.loading import can_load
from planning.solver.rules.tolerances import cost_precision

CHOICE_SECONDS, MODEL_SECONDS = 0.001, 0.03
MOST_NODES = 2_000


class Loaded(NamedTuple):
    stated: Route  # with the best litres that were found
    to_plan: Route  # leaves them open if the evaluator chooses as well, so that it minds the stocks
    forgone: float = 0.0  # at its orders, less anything that a better load might save
    is_in_doubt: bool = False  # no load was found, but there may be one


class _Trip(NamedTuple):
    tanker: Tanker
    depot: str
    orders: tuple[Order, ...]  # by id

    @property
    def key(self) -> Hashable:
        return loading_key(self.tanker), self.depot, *(order.id for order in self.orders)


class Loadings:
    def __init__(self, network: Network) -> None:
        self._problem, self._stocks = network.problem, network.scope.carriers.stocks
        self._unit = network.money_unit
        self._precision = cost_precision(network.problem) / (8 * network.size)
        self._has_ranges = any(order.has_range for order in network.orders)
        self._chosen: dict[Hashable, Loading] = {}
        self._modelled: dict[Hashable, Loading] = {}
        self._steps = 0.0

    def take_steps(self) -> float:
        """Return the work that has not yet been charged to a budget."""
        steps, self._steps = self._steps, 0.0
        return steps

    def least_alone(self, tanker: Tanker, order: Order) -> float:
        """Return the least that an order adds to the loss of any trip of this tanker."""
        if not self._has_ranges:
            return self._stocks.least_surcharge(order)
        trips = (_Trip(tanker, depot, (order,)) for depot in tanker.loading_depots)
        return min(self._choice(trip).least_loss for trip in trips)

    def added_loss(self, route: Route, order: Order) -> float:
        """Return what one more stop adds to the route's least loss; infinity if it cannot load."""
        trip = self._trip(route, [order])
        if self._has_ranges:
            return self._choice(trip).least_loss - self._choice(self._trip(route)).least_loss
        if not can_load(self._problem, trip.tanker, [each.litres for each in trip.orders]):
            return math.inf
        rates = self._problem.depots[trip.depot].surcharge
        return sum(rates.get(product, 0.0) * litres for product, litres in order.litres.items())

    def loaded(self, route: Route, budget: Budget) -> Loaded:
        if route.locked or not self._has_ranges:
            return Loaded(route, route)
        trip = self._trip(route)
        best = self._best(trip, budget)
        if best.litres is None:
            return Loaded(route, route, is_in_doubt=best.least_loss < math.inf)
        by_id = dict(zip((order.id for order in trip.orders), best.litres, strict=True))
        visits = tuple(Visit(visit.order, by_id[visit.order]) for visit in route.visits)
        stated = dataclasses.replace(route, visits=visits)
        forgone = sum(map(forgone_of, trip.orders, best.litres)) - (best.loss - best.least_loss)
        return Loaded(
            stated, route if best.litres == self._choice(trip).litres else stated, forgone
        )

    def _trip(self, route: Route, more: Iterable[Order] = ()) -> _Trip:
        tanker = self._problem.tankers[route.tanker]
        orders = [*(self._problem.orders[visit.order] for visit in route.visits), *more]
        return _Trip(
            tanker, route.loads_at or tanker.depot, tuple(sorted(orders, key=lambda o: o.id))
        )

    def _stock(self, trip: _Trip) -> dict[str, float]:
        return {p: self._stocks.left(trip.depot, p) for p in self._problem.products}

    def _choice(self, trip: _Trip) -> Loading:
        if trip.key not in self._chosen:
            depot, stock = self._problem.depots[trip.depot], self._stock(trip)
            self._chosen[trip.key] = best_loading(
                self._problem, trip.tanker, depot, trip.orders, stock
            )
            self._steps += STEPS_A_SECOND * CHOICE_SECONDS
        return self._chosen[trip.key]

    def _best(self, trip: _Trip, budget: Budget) -> Loading:
        chosen = self._choice(trip)
        if chosen.loss <= chosen.least_loss + self._precision:
            return chosen
        if trip.key not in self._modelled:
            self._modelled[trip.key] = self._by_model(trip, chosen, budget)
        return self._modelled[trip.key]

    def _by_model(self, trip: _Trip, best: Loading, budget: Budget) -> Loading:
        budget.spend(STEPS_A_SECOND * MODEL_SECONDS)
        problem, depot = self._problem, self._problem.depots[trip.depot]
        model = load_model(problem, trip.tanker, depot, trip.orders, self._stock(trip), self._unit)
        options = {"mip_feasibility_tolerance": 1e-9}
        outcome = solve_milp(model, budget.run, node_limit=MOST_NODES, options=options)
        budget.spend()  # a model that time cut short may be solved again
        if outcome.objective is not None:
            loss = sum(order.full_value for order in trip.orders) + self._unit * outcome.objective
            if loss < best.loss - self._precision:
                best = best._replace(litres=litres_in(model, trip.orders), loss=loss)
        if outcome.optimal or outcome.infeasible:
            return best._replace(least_loss=max(best.least_loss, best.loss - self._precision))
        return best
