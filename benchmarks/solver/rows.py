"""Sorts results into the tables' rows, and says who did best in each."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import mean

from benchmarks.solver.best import Best
from benchmarks.solver.cases import Case
from benchmarks.solver.records import AUTO, Result
from benchmarks.solver.runs import BenchmarkRun


@dataclass
class Row:
    case: Case
    limit: float
    cores: int
    best: Best | None  # None only if no method has a plan
    results: dict[str, list[Result]] = field(default_factory=dict)  # by method

    def gap(self, cost: float) -> float:
        return 100 * (cost / self.best.cost - 1)

    def valid(self, method: str) -> list[Result]:
        return [result for result in self.results.get(method, ()) if result.cost]

    def gaps(self, method: str) -> list[float]:
        return [self.gap(result.cost) for result in self.valid(method)]

    def standing(self, method: str) -> float:
        """The mean gap as it is shown. A failed run counts against Tankroute, but not a peer."""
        gaps = self.gaps(method)
        if not gaps or (method == AUTO and len(gaps) < len(self.results[method])):
            return math.inf
        return round(mean(gaps), 2)

    @property
    def leaders(self) -> list[str]:
        return leaders({method: self.standing(method) for method in self.results})

    @property
    def is_lost(self) -> bool:
        return AUTO in self.results and bool(self.leaders) and AUTO not in self.leaders


def leaders(standings: Mapping[str, float]) -> list[str]:
    """A method with no rival leads nothing."""
    if len(standings) < 2:
        return []
    least = min(standings.values())
    return [method for method, standing in standings.items() if standing == least < math.inf]


def rows_of(run: BenchmarkRun, best: Mapping[str, Best]) -> Sequence[Row]:
    rows: dict[tuple[str, float, int], Row] = {}
    for trial in (trial for trial in run.trials if trial in run.results):
        new = Row(run.cases[trial.case], trial.limit, trial.cores, best.get(trial.case))
        row = rows.setdefault((trial.case, trial.limit, trial.cores), new)
        row.results.setdefault(trial.method, []).append(run.results[trial])
    names = list(run.cases)
    return sorted(rows.values(), key=lambda row: (names.index(row.case.name), row.cores, row.limit))
