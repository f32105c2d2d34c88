"""Which trials each case gets, and how long they take."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatch

from benchmarks.solver.cases import FUEL, MORE_RULES, OVERLOADED, SMALL, Case
from benchmarks.solver.peers.pyvrp_model import SCREENING_FRACTION
from benchmarks.solver.records import AILS, AUTO, HGS, PYVRP, TWO_PHASE, Trial

# Seconds, by the pattern of a case's name. The other methods get the first limit alone.
LIMITS = {
    "thailand-*": (10.0,),
    "*metered-00??": (60.0,),
    "metered-0100": (60.0,),
    "small-*": (60.0,),
    "metered-0300": (30.0, 10.0),
    "day-0300": (30.0, 10.0, 60.0),
    "day-1000": (30.0, 120.0),
    "*": (30.0,),
}
TWO_CORE_CASES, TWO_CORE_FRACTION = ("day-0300", "day-1000"), 17 / 30  # of the first limit
OVERHEAD_SECONDS = 2  # to start a trial's process, read its case and check its plan
GRACE_SECONDS = 30


def trials_of(
    case: Case, methods: Sequence[str], seeds: int, cores: int, limit: float | None = None
) -> Iterator[Trial]:
    """The methods take turns, so that a slow spell of the machine falls on all of them."""
    usual = next(limits for pattern, limits in LIMITS.items() if fnmatch(case.name, pattern))
    first, *others = (limit,) if limit else usual
    for seed in range(seeds):
        for method in _methods(case, seed):
            if method in methods:
                yield Trial(case.name, method, first, seed)
    if AUTO in methods:
        settings = [(other, 1) for other in others]
        if case.name in TWO_CORE_CASES and cores >= 2:
            settings.append((round(first * TWO_CORE_FRACTION, 2), 2))
        for seconds, used in settings:
            yield from (Trial(case.name, AUTO, seconds, seed, used) for seed in range(seeds))


def _methods(case: Case, seed: int) -> list[str]:
    if case.group in (SMALL, MORE_RULES, OVERLOADED):
        return [AUTO]
    if case.group == FUEL:  # two-phase draws no random numbers, and PyVRP is far behind
        return [AUTO] if seed else [AUTO, TWO_PHASE, PYVRP]
    return [AUTO, PYVRP, AILS, HGS] if case.vrplib_file else [AUTO, PYVRP]


def seconds_allowed(trial: Trial, case: Case) -> float:
    is_screened = trial.method == PYVRP and case.group == FUEL
    return trial.limit * (1 + SCREENING_FRACTION * is_screened)


def timeout(trial: Trial, case: Case) -> float:
    return 1.5 * seconds_allowed(trial, case) + GRACE_SECONDS


def expected_seconds(trial: Trial, case: Case, jobs: int) -> float:
    """Its part of the whole run's time, if it uses all of its limit."""
    return (seconds_allowed(trial, case) + OVERHEAD_SECONDS) / (jobs if trial.cores == 1 else 1)
