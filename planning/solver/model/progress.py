"""What a running solve tells its caller."""

from dataclasses import dataclass

from planning.solver.model.plan import Stage


@dataclass(frozen=True)
class Progress:
    stage: str  # the key of the stage that is running
    title: str
    finished: tuple[Stage, ...]
    seconds: float  # since the solve began
    best_cost: float | None = None
    unserved: int = 0  # orders that the best plan so far leaves out
