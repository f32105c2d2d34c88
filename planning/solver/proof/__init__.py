"""Lower bounds and proofs of optimality. docs/proof.md explains why they hold.

A caller that comes back, with more time or a better plan, should keep a `Prover`.
"""

from collections.abc import Sequence

import numpy as np

from planning.solver.files.problem_file import PROBLEM_FORMAT, parse_problem
from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Problem
from planning.solver.model.run import Run
from planning.solver.proof.budget import Budget
from planning.solver.proof.network import Network
from planning.solver.proof.prover import Proof, Prover
from planning.solver.proof.scope import Scope
from planning.solver.proof.separation import broken_cuts
from planning.solver.proof.trips import no_trips
from planning.solver.proof.trivial import trivial_bound
from planning.solver.rules.claims import Claim

__all__ = ["Claim", "Proof", "Prover", "lower_bound", "prove", "trivial_bound", "warm_up"]


def lower_bound(problem: Problem, run: Run, seconds: float) -> float | None:
    """Bound the plans that serve all but the `impossible_orders`, and split only what must be."""
    return Prover(problem).lower_bound(run, seconds)


def prove(problem: Problem, incumbent_routes: Sequence[Route], run: Run, seconds: float) -> Proof:
    """Return a bound fit to publish with the better of these routes and any that it finds."""
    return Prover(problem).prove(incumbent_routes, run, seconds)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, by proving a two-order day."""
    ranges = {"max_litres": {"diesel": 2}, "litre_value": {"diesel": 1}}
    problem = parse_problem(
        {
            "format": PROBLEM_FORMAT,
            "products": [{"id": "diesel"}],
            "depots": [{"id": "D", "lat": 0, "lon": 0}],
            "stations": [{"id": "A", "lat": 0, "lon": 1}, {"id": "B", "lat": 1, "lon": 0}],
            "vehicles": [{"id": "T", "depot": "D", "compartments": [3], "shift": [0, 1440]}],
            "orders": [{"id": s, "station": s, "litres": {"diesel": 1}, **ranges} for s in "AB"],
        }
    )
    prove(problem, [], Run(), float("inf"))
    prove(problem, [Route("T", (Visit("A"), Visit("B")))], Run(), float("inf"))
    budget = Budget(Run(), float("inf"))  # so small a day needs no cuts
    broken_cuts(Network(Scope(problem, ()), (), budget), no_trips(), np.zeros(0), budget)
