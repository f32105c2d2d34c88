"""Solves a stage's model whole on a small day, and a few tankers at a time on a large one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from planning.solver.backends.milp import Outcome, solve_milp
from planning.solver.model.run import Run
from planning.solver.two_phase.instance import Instance, Loads

PART_ORDERS = (12, 24, 48)  # parts grow once smaller ones stop helping
SMALL_DAY = 24  # orders; such a day goes straight to the whole model
MOST_VARIABLES = 5_000  # Pyomo cannot be interrupted, and takes about 0.5 s over this many
PART_NODES = 100
COUNTED_NODES = 2_000  # for a whole model, when the run is cut by counts and not by the clock

# HiGHS's sub-MIPs and restarts cost more than they give on models this small.
_LEAN: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Step:
    """What solving one part gave."""

    improved: bool = False
    optimal: bool = False


def solve_model(model: pyo.ConcreteModel, run: Run, *, whole: bool) -> Outcome:
    whole_nodes = None if run.iterations is None else COUNTED_NODES
    nodes = whole_nodes if whole else PART_NODES
    return solve_milp(model, run, warm_start=True, node_limit=nodes, options=_LEAN)


def improve_in_parts(
    instance: Instance,
    loads: Loads,
    run: Run,
    neighbours: Callable[[str], list[str]],
    solve_part: Callable[[list[str], bool], Step],
    done: Callable[[], bool] = lambda: False,
) -> bool:
    """Call `solve_part(tankers, whole)`, which edits `loads`. Return whether the end is proven.

    `neighbours(tanker)` ranks the tankers in `loads` as company for that one.
    """
    if len(instance.problem.orders) > SMALL_DAY:
        for size in PART_ORDERS:
            improved = size < len(instance.problem.orders)
            while improved:
                improved = False
                for part in _sweep(loads, size, neighbours):
                    if done() or run.should_stop():
                        return False
                    improved |= solve_part(part, False).improved
                if run.iterations is not None:
                    return False  # one sweep is the counted budget
    return not (done() or run.should_stop()) and solve_part(list(loads), True).optimal


def _sweep(loads: Loads, size: int, neighbours: Callable[[str], list[str]]) -> Iterator[list[str]]:
    """Yield parts of about `size` orders, until every tanker has been in one."""
    seen: set[str] = set()
    for anchor in list(loads):
        if anchor in seen or anchor not in loads:
            continue
        part, orders = [anchor], len(loads[anchor])
        for tanker in neighbours(anchor):
            if orders >= size and len(part) > 1:
                break
            if tanker != anchor:
                part.append(tanker)
                orders += len(loads[tanker])
        seen.update(part[: (len(part) + 1) // 2])  # the outer half may anchor parts of its own
        yield part


def nearest_first(instance: Instance, anchor: str, places: dict[str, str]) -> list[str]:
    """Rank tankers, each standing at one order's station, by km from the anchor."""
    km = instance.km(instance.sites([places[anchor]]), instance.sites(places.values()))[0]
    tankers = list(places)
    return [tankers[i] for i in km.argsort(kind="stable")]
