"""A trial, which is one run of one method on one case, and its result."""

from dataclasses import dataclass, field
from typing import Any

from benchmarks.solver.peers.answer import Trace

AUTO, TWO_PHASE, PYVRP, AILS, HGS = "auto", "two-phase", "pyvrp", "ails", "hgs"
METHODS = {AUTO: "Tankroute", TWO_PHASE: "Two-phase", PYVRP: "PyVRP", AILS: "AILS-II", HGS: "HGS"}

# What a table says of a trial with no cost.
NO_PLAN, REFUSED, NOT_INSTALLED = "no valid plan", "refused by the checker", "not installed"
TIMED_OUT, CRASHED = "timed out", "crashed"


class BenchmarkError(ValueError):
    """The command cannot go on. The message names the place and the cause."""


@dataclass(frozen=True)
class Trial:
    case: str
    method: str
    limit: float
    seed: int = 0
    cores: int = 1

    @property
    def name(self) -> str:
        return f"{self.case}-{self.method}-{self.limit:g}s-{self.cores}core-seed{self.seed}"


@dataclass
class Result:
    trial: Trial
    cost: float | None = None  # with its forgone; None unless it is valid and serves all it must
    failure: str = ""
    detail: str = ""  # of the failure, or the workaround that PyVRP used
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    megabytes: float = 0.0
    lower_bound: float | None = None
    optimal: bool = False
    litres: int | None = None  # served, on an overloaded day
    most_litres: int | None = None
    trace: Trace = field(default_factory=list)

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Result":
        return cls(**saved | {"trial": Trial(**saved["trial"])})
