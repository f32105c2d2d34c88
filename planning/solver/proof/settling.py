"""Chooses among listed days, which may be cheaper than real ones, until the choice is real.

The model's best cover is a bound. If the evaluator accepts it at that cost, it is the best plan.
If not, the chosen days are searched for what they really cost, and the model chooses again.
"""

import math
from collections.abc import Callable, Sequence
from itertools import islice

from planning.solver.model.plan import Route
from planning.solver.proof import awareness
from planning.solver.proof.budget import Budget
from planning.solver.proof.counts import Limits
from planning.solver.proof.covers import Choice, Covers, Option, option_of, routes_for
from planning.solver.proof.day_search import DaySearch
from planning.solver.proof.loadings import Loadings
from planning.solver.proof.network import Network
from planning.solver.proof.schedules import TankerSchedule
from planning.solver.rules.evaluator import evaluate
from planning.solver.rules.forgone import forgone
from planning.solver.rules.tolerances import cost_precision

FIRST_BATCH = 16  # days that are searched before any cover has chosen them
MOST_ROUNDS = 30

Key = tuple[int, frozenset[int], int]  # a type, its orders and its number of trips


class Settler:
    """Keeps its searches, which hold for every branch."""

    def __init__(self, network: Network) -> None:
        self._network, self._precision = network, cost_precision(network.problem) / 2
        self.listed_are_real = awareness.LISTING.covers(network.problem)
        self._searches: dict[Key, DaySearch] = {}
        self._loadings = Loadings(network)

    def settle(
        self,
        days: Sequence[TankerSchedule],
        limits: Limits,
        choose: Callable[[Covers], Choice],
        budget: Budget,
        *,
        must_serve: bool,
        upper_bound: float = math.inf,
    ) -> tuple[Choice, list[Route] | None]:
        """Return the last choice, and its routes, locked ones too, if they make a valid plan."""
        network = self._network
        listed = [option_of(network, day) for day in days]
        by_promise = sorted(listed, key=lambda option: option.day.reduced / len(option.stops))
        for round_number in range(MOST_ROUNDS):
            choice = choose(Covers(network, self._options(listed), limits, must_serve=must_serve))
            if choice.chosen is None:
                return choice, None
            routes: list[Route] | None = routes_for(network, choice.chosen)
            if self.listed_are_real:
                break
            evaluation = evaluate(network.problem, routes or [])
            routes = None if evaluation.faults else routes
            cost = evaluation.cost + forgone(network.problem, evaluation.trips)
            cost = math.inf if evaluation.faults else cost - network.scope.settled
            if not choice.is_settled or choice.bound >= min(cost, upper_bound) - self._precision:
                break
            unjudged = [option for option in choice.chosen if option.routes is None]
            advanced = [self._search(option).advance(budget) for option in unjudged]
            if not any(advanced):
                break
            others = (option for option in by_promise if _key(option) not in self._searches)
            for option in list(islice(others, FIRST_BATCH << round_number)):
                self._search(option).advance(budget)
        return choice, routes

    def _options(self, listed: list[Option]) -> list[Option]:
        searches = (self._searches.get(_key(option)) for option in listed)
        return [
            each
            for option, search in zip(listed, searches, strict=True)
            for each in (search.options(option) if search else [option])
        ]

    def _search(self, option: Option) -> DaySearch:
        if _key(option) not in self._searches:
            self._searches[_key(option)] = DaySearch(self._network, option, self._loadings)
        return self._searches[_key(option)]


def _key(option: Option) -> Key:
    return option.tanker_type, frozenset(option.stops), option.trips
