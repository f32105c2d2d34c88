"""Shares the time among annealing rounds, and recombines what they find.

Seconds here are the clock's, or nominal ones when the run counts steps so as to be repeatable.
"""

from itertools import cycle
from typing import NamedTuple

from planning.solver.model.run import Run
from planning.solver.search.recombine import Recombiner
from planning.solver.search.searcher import SLICE, Searcher

NOMINAL_STEPS_A_SECOND = 100_000
PATIENCE = (
    3000  # times the square of the deliveries: steps with no gain after which the search ends
)
QUICK_STEPS_A_DELIVERY = 500
SHORTEST_ROUND = 2000  # steps a delivery
ROUND_STEPS_A_PAIR = 25  # of deliveries: a large day gains more from long rounds than from many
FRESH_FRACTION = 0.5  # of the time: rounds in it start from nothing, to meet other fleets
SEARCH_PER_MILP = 4  # seconds of search for each of recombination
HEATS = (0.35, 0.35, 0.35, 0.8)  # rounds' first temperatures in turn, in typical costs
POLISH_HEAT = 0.06


class Round(NamedTuple):
    action: str
    seconds: float
    cost: float  # of the best plan afterwards
    unserved: int


class Rounds:
    def __init__(self, searcher: Searcher, run: Run) -> None:
        self._searcher = searcher
        self._run = run
        self._recombiner = Recombiner(searcher, run.seed)
        self._counted = run.iterations is not None
        self._annealing_seconds = 0.0
        self._last_gain = (searcher.standing, 0)
        self._serving_fraction = 0.7
        self._heats = cycle(HEATS)
        self.days_weighed = 0
        self.log: list[Round] = []

    def now(self) -> float:
        return self._searcher.steps / NOMINAL_STEPS_A_SECOND if self._counted else self._run.elapsed

    @property
    def stalled(self) -> bool:
        """Whether so long has passed with no gain that more search would be wasted."""
        searcher = self._searcher
        if searcher.standing < self._last_gain[0]:
            self._last_gain = searcher.standing, searcher.steps
        return searcher.steps - self._last_gain[1] > PATIENCE * searcher.model.deliveries**2

    def quick(self, most_seconds: float) -> None:
        """Get a good plan early, for a dispatcher who stops the delivery and for the proof."""
        steps = max(QUICK_STEPS_A_DELIVERY * self._searcher.model.deliveries, 10 * SLICE)
        self._round(min(most_seconds, self._seconds_for(steps)))

    def search(self, until: float, milp_seconds: float) -> None:
        """Run rounds, recombining between them for as long as that pays."""
        began, deliveries = self.now(), self._searcher.model.deliveries
        interval = milp_seconds * SEARCH_PER_MILP
        recombine_at = began + interval
        while (left := until - self.now()) > 0 and not (self._run.should_stop() or self.stalled):
            if milp_seconds and self.now() >= recombine_at and left > interval / 2:
                interval *= 1 if self.recombine(milp_seconds) else 2
                recombine_at = self.now() + interval
                continue
            ideal = self._seconds_for(
                deliveries * max(SHORTEST_ROUND, ROUND_STEPS_A_PAIR * deliveries)
            )
            rounds_left = max(1, round(left / ideal))
            early = self.now() - began + ideal < FRESH_FRACTION * (until - began)
            self._round(left / rounds_left, afresh=early and self._searcher.serves_all)

    def polish(self, until: float) -> None:
        seconds = min(
            until - self.now(), self._seconds_for(SHORTEST_ROUND * self._searcher.model.deliveries)
        )
        if seconds > 0:
            self._searcher.return_to_best()
            self._anneal(seconds, POLISH_HEAT)

    def recombine(self, seconds: float) -> bool:
        began, before = self._run.elapsed, self._searcher.standing
        self.days_weighed += self._recombiner.improve(self._run, seconds)
        self._note("Recombined", began)
        return self._searcher.standing < before

    def _seconds_for(self, steps: float) -> float:
        if self._counted or not self._searcher.steps:
            return steps / NOMINAL_STEPS_A_SECOND
        return steps * self._annealing_seconds / self._searcher.steps

    def _round(self, seconds: float, *, afresh: bool = False) -> None:
        searcher, began, end = self._searcher, self._run.elapsed, self.now() + seconds
        heat = next(self._heats)
        if not searcher.serves_all:
            self._serve_more(self._serving_fraction * seconds, heat)
        if afresh:
            searcher.move_to([])
            searcher.serve_waiting()
            searcher.serve_waiting(strict=False)
        else:
            searcher.return_to_best()
        self._anneal(end - self.now(), heat)
        self._note("Searched from a new start" if afresh else "Searched from the best plan", began)

    def _serve_more(self, seconds: float, heat: float) -> None:
        """Try to serve every delivery by passing through faulty plans; failing that, serve the
        most."""
        searcher, model = self._searcher, self._searcher.model
        left_out, end = searcher.standing[:-1], self.now() + seconds
        if model.litres.sum() <= (model.capacity * model.max_trips)[model.tanker_type].sum():
            searcher.return_to_best()
            searcher.serve_waiting(strict=False)
            self._anneal(0.3 * seconds, heat)
        searcher.return_to_best()
        self._anneal(end - self.now(), heat, strict=not searcher.serves_all)
        self._serving_fraction = 0.8 if searcher.standing[:-1] < left_out else 0.5

    def _anneal(self, seconds: float, heat: float, *, strict: bool = False) -> None:
        if seconds > 0:
            began = self.now()
            self._searcher.anneal(lambda: (self.now() - began) / seconds, heat, strict=strict)
            self._annealing_seconds += self.now() - began

    def _note(self, action: str, began: float) -> None:
        searcher = self._searcher
        self.log.append(
            Round(action, self._run.elapsed - began, searcher.cost, searcher.unserved())
        )
