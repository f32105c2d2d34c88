"""Gathers the cases: the repository's own, the days derived from them, and any that are named."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import partial
from pathlib import Path

from benchmarks.derived_days import CASES, Json, overloaded_day, small_day
from benchmarks.processes import ROOT
from benchmarks.solver.best import Best, best_of, read_best
from benchmarks.solver.peers import pyvrp_model
from benchmarks.solver.peers.capacity import is_plain_capacity
from benchmarks.solver.records import BenchmarkError
from benchmarks.vrplib.__main__ import convert
from benchmarks.vrplib.reading import VrplibError
from planning import solver

OWN_FILES = [
    *sorted(ROOT.glob("tests/data/cases/thailand-*.json")),
    ROOT / "planning/samples/thailand-20.json",
    *sorted(CASES.glob("*-*.json")),
]
DERIVED: dict[str, Callable[[], Json]] = {
    **{f"small-0030-{seed}": partial(small_day, seed) for seed in (1, 2, 3)},
    **{f"overloaded-{n}": partial(overloaded_day, f"day-{n}", 1) for n in ("0100", "0300")},
}
OWN_CASES = {*(file.stem for file in OWN_FILES), *DERIVED}

# The tables, in their order.
FUEL, SMALL, MORE_RULES = "Fuel days", "Small days with several trips", "Hours and terminals"
OVERLOADED = "Days with more orders than the fleet can carry"
ROUTING = "Routing cases of up to 200 orders"
CAPACITY, LARGE = "Large cases with capacity alone", "Large cases with mixed fleets or windows"
DUTY, OPTIONAL = "Site access and a longest duty", "Optional orders"
GROUPS = FUEL, SMALL, MORE_RULES, OVERLOADED, ROUTING, CAPACITY, LARGE, DUTY, OPTIONAL
MOST_ROUTING_ORDERS = 200


@dataclass(frozen=True)
class Case:
    name: str
    group: str
    orders: int
    file: str
    vrplib_file: str | None = None  # only if AILS-II and HGS can model it


def gather(
    places: Sequence[Path], patterns: Sequence[str], scratch: Path
) -> tuple[list[Case], dict[str, Best]]:
    """Return the cases that match, with the best-known costs that lie beside the named ones."""

    def is_wanted(name: str) -> bool:
        return any(fnmatch(name, pattern) for pattern in patterns)

    files = [*OWN_FILES]
    for name in filter(is_wanted, DERIVED):
        files.append(scratch / f"{name}.json")
        files[-1].write_text(json.dumps(DERIVED[name]()), encoding="utf-8")
    files += [file.resolve() for place in places for file in _files_in(place)]
    chosen: dict[str, Path] = {}
    for file in (file for file in files if is_wanted(file.stem)):
        first = chosen.setdefault(file.stem, file)
        if first.read_bytes() != file.read_bytes():
            raise BenchmarkError(f"{first} and {file} are different cases of one name")
    if not chosen:
        raise BenchmarkError(f"no case's name matches {' or '.join(patterns)}")
    cases = [_case(file, scratch) for file in chosen.values()]
    folders = [*(place if place.is_dir() else place.parent for place in places), scratch]
    known = [read_best(file) for folder in folders if (file := folder / "best.json").exists()]
    return sorted(cases, key=lambda case: GROUPS.index(case.group)), best_of(*known)


def _files_in(place: Path) -> Iterator[Path]:
    if place.is_file():
        yield place
    elif not place.is_dir():
        raise BenchmarkError(f"{place} does not exist")
    for pattern in ("*.json", "*.vrp", "vrplib/*.vrp"):
        yield from (file for file in sorted(place.glob(pattern)) if file.name != "best.json")


def _case(source: Path, scratch: Path) -> Case:
    file, is_plain = source, False
    try:
        if source.suffix == ".vrp":
            convert(source, scratch)
            file, is_plain = scratch / f"{source.stem}.json", is_plain_capacity(source)
        problem = solver.read_problem(file)
    except (VrplibError, solver.ProblemError) as error:
        raise BenchmarkError(f"{source}: {error}") from error
    return Case(
        source.stem,
        _group(source.stem, problem, is_plain),
        len(problem.orders),
        str(file),
        vrplib_file=str(source) if is_plain else None,
    )


def _group(name: str, problem: solver.Problem, is_plain: bool) -> str:
    if name in DERIVED:
        return SMALL if name.startswith("small") else OVERLOADED
    if pyvrp_model.lacks_a_rule(problem):
        return MORE_RULES
    if pyvrp_model.needs_workaround(problem):
        return FUEL
    if any(order.is_optional for order in problem.orders.values()):
        return OPTIONAL
    if any(tanker.max_duty_minutes < float("inf") for tanker in problem.tankers.values()):
        return DUTY
    if len(problem.orders) <= MOST_ROUTING_ORDERS:
        return ROUTING
    return CAPACITY if is_plain else LARGE
