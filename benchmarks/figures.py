"""Prints each figure beside its target, and remembers the misses for the exit status."""

import statistics
import time
from collections.abc import Callable

missed: list[str] = []


def show(name: str, figure: object, target: str = "", met: bool = True) -> None:
    verdict = f"target {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"  {name:<48} {figure!s:>10}  {verdict}", flush=True)
    if not met:
        missed.append(name)


def show_seconds(name: str, seconds: float, target: float | None = None) -> None:
    if target is None:
        show(name, f"{seconds:.3f} s")
    else:
        show(name, f"{seconds:.3f} s", f"under {target} s", seconds < target)


def timed(step: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    step(*arguments)
    return time.perf_counter() - began


def median_seconds(step: Callable[[], object], runs: int) -> float:
    return statistics.median(timed(step) for _ in range(runs))
