"""What a peer hands back."""

from typing import NamedTuple

from planning.solver import Route

Trace = list[tuple[float, float]]  # (seconds, cost) at each better plan


class Answer(NamedTuple):
    routes: list[Route]  # they may break rules
    trace: Trace
    workaround: str = ""
