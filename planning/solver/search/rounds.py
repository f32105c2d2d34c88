"""Shares a budget among annealing rounds, and recombines what they find."""

from collections.abc import Callable
from dataclasses import dataclass

from planning.solver.recombine import recombine
from planning.solver.run import Run
from planning.solver.search.searcher import TUNE, Searcher

NOMINAL_STEPS_A_SECOND = 100_000  # turns a count of iterations into the seconds it is worth
PATIENCE = 3000  # times the square of the jobs: steps with no gain after which a search ends


@dataclass(frozen=True)
class Round:
    steps: int
    searched_cost: float
    days_weighed: int
    cost: float


class Rounds:
    """All budgets here are seconds: of the clock, or nominal ones when the run counts steps."""

    def __init__(self, searcher: Searcher, run: Run, report: Callable[[], None]) -> None:
        self._searcher = searcher
        self._run = run
        self._report = report
        self._counted = run.iterations is not None
        self._annealing_seconds = 0.0
        self._last_gain = (searcher.standing, 0)

    def now(self) -> float:
        return self._searcher.steps / NOMINAL_STEPS_A_SECOND if self._counted else self._run.elapsed

    @property
    def stalled(self) -> bool:
        searcher = self._searcher
        if searcher.standing < self._last_gain[0]:
            self._last_gain = searcher.standing, searcher.steps
        return searcher.steps - self._last_gain[1] > PATIENCE * searcher.model.jobs**2

    def search(self, until: float, most_rounds: int = 10**9) -> list[Round]:
        done: list[Round] = []
        while len(done) < most_rounds and not (self._run.should_stop() or self.stalled):
            left = until - self.now()
            if left <= 0:
                break
            ideal = TUNE[24] * self._searcher.model.jobs / self._steps_a_second()
            done.append(self._round(left / max(1, round(left / max(ideal, 0.01)))))
        return done

    def _steps_a_second(self) -> float:
        if self._counted or not self._annealing_seconds:
            return NOMINAL_STEPS_A_SECOND
        return max(self._searcher.steps, 1) / self._annealing_seconds

    def _round(self, seconds: float) -> Round:
        searcher, end, steps = self._searcher, self.now() + seconds, self._searcher.steps
        milp_seconds = TUNE[25] * seconds if seconds >= 1 else 0
        seconds -= 0 if self._counted else milp_seconds
        if not searcher.serves_all:
            self._serve_more(0.7 * seconds)
            seconds *= 0.3
        searcher.move_to(searcher.best_days())
        self._anneal(seconds, strict=False)
        searched_cost, weighed = searcher.cost, 0
        if milp_seconds:
            run = self._run if self._counted else self._run.within(end - self.now())
            weighed = recombine(searcher, run, int(TUNE[27]))
            self._report()
        return Round(searcher.steps - steps, searched_cost, weighed, searcher.cost)

    def _serve_more(self, seconds: float) -> None:
        """Try to serve every job by passing through faulty plans; failing that, serve the most."""
        searcher, model = self._searcher, self._searcher.model
        if model.litres.sum() <= (model.capacity * model.max_trips)[model.kind].sum():
            searcher.move_to(searcher.best_days())
            searcher.serve_waiting(strict=False)
            self._anneal(0.3 * seconds, strict=False)
            seconds *= 0.7
        searcher.move_to(searcher.best_days())
        self._anneal(seconds, strict=not searcher.serves_all)

    def _anneal(self, seconds: float, *, strict: bool) -> None:
        began = self.now()

        def progress() -> float:
            self._report()
            return (self.now() - began) / seconds

        self._searcher.anneal(progress, TUNE[20], TUNE[21], strict=strict)
        self._annealing_seconds += self.now() - began
