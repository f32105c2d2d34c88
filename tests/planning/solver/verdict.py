"""Holds a plan against an oracle: `brute_force`, `share_milp` or anything with their questions."""

import json
from typing import NamedTuple
from unittest import mock

from benchmarks.check_plan import check
from planning.solver import (
    CannotPlanError,
    check_plan,
    impossible_orders,
    plan_from_json,
    plan_to_json,
    solve,
)
from tests.planning.solver.brute_force import standing_of

MONEY_SLACK = 1e-3
NO_TIME_LIMIT = 3600  # seconds, so that only the iterations end a run

DROPS, SPLITS, COSTS = "drops an order", "splits too many", "costs too much"
FALSE_CLAIM, INVALID, BEATS_ORACLE = "false claim", "invalid", "beats the oracle"
SHORTFALLS = DROPS, SPLITS, COSTS  # a search may fall short; nothing excuses the others


class Finding(NamedTuple):
    kind: str
    detail: str
    excess: float = 0.0  # of the cost, as a fraction of the best


def plan_or_none(problem, iterations, seed=0):
    """Return auto's plan, or None where it says that there is none."""
    try:
        return solve(problem, iterations=iterations, seed=seed, time_limit=NO_TIME_LIMIT)
    except CannotPlanError:
        return None


def without_proof():
    """Return a context in which the proof finds nothing. On a tiny day it would hide the search."""
    from planning.solver import proof  # not public, so kept out of every other use

    return mock.patch.object(proof.Prover, "prove", return_value=proof.Proof(None))


def findings(problem, plan, oracle):
    """Return all that is wrong with a plan, or with having found none."""
    best = oracle.optimum(problem)
    if plan is None:
        return [Finding(DROPS, f"no plan, but the best is {best}")] if best else []
    written = json.loads(json.dumps(plan_to_json(plan), allow_nan=False))
    if faults := check_plan(problem, plan_from_json(problem, written)):
        return [Finding(INVALID, fault.message) for fault in faults]
    mine = standing_of(problem, plan.trips)
    if best is None or mine < (*best[:-1], best[-1] - MONEY_SLACK):
        return [Finding(BEATS_ORACLE, f"{mine} against {best}")]
    shortfalls = _shortfalls(mine, best)
    claims = _false_claims(problem, plan, oracle, is_best=not shortfalls)
    return [*shortfalls, *(Finding(FALSE_CLAIM, claim) for claim in claims)]


def second_opinion(data, plan):
    """Return what the independent checker has against a plan for this problem file."""
    faults = check(data, plan_to_json(plan))[0] if plan else []
    return [Finding(INVALID, fault) for fault in faults]


def _shortfalls(mine, best):
    detail = f"{mine} against {best}"
    if mine[:3] != best[:3]:
        return [Finding(DROPS, detail)]
    if mine[3] != best[3]:
        return [Finding(SPLITS, detail)]
    if mine[-1] > best[-1] + MONEY_SLACK:
        return [Finding(COSTS, detail, mine[-1] / max(best[-1], MONEY_SLACK) - 1)]
    return []


def _false_claims(problem, plan, oracle, is_best):
    if plan.optimal and not is_best:
        yield "called optimal"
    if plan.lower_bound is not None:
        least = oracle.least_cost_as_good_as(problem, standing_of(problem, plan.trips))
        if plan.lower_bound > least + MONEY_SLACK:
            yield f"a bound of {plan.lower_bound}, but a plan as good costs {least}"
    for order in impossible_orders(problem):
        if oracle.can_serve(problem, order):
            yield f"{order} is called impossible"
