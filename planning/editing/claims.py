"""What an edited plan may still claim. Its first undo step holds what the solver claimed."""

from dataclasses import replace
from typing import Any

from planning import solver
from planning.editing.draft import Draft
from planning.models import Plan
from planning.solver.rules.check import due_litres, unrefuted
from planning.solver.rules.claims import Claims
from planning.solver.rules.standing import Standing, standing_of
from planning.solver.rules.tolerances import COST_ROUNDING

SOURCE = "the stored plan"


def as_planned(draft: Draft) -> dict[str, Any]:
    """Return what an undo step must keep of the whole plan, beside the trips that it replaces."""
    splits = _standing(draft.problem, draft.solution).splits
    return {"plan_cost": draft.solution.objective, "plan_splits": splits}


def with_true_claims(plan: Plan, problem: solver.Problem, edited: solver.Plan) -> solver.Plan:
    return _with_true_bound(plan, problem, _with_true_litres(plan, problem, edited))


def _with_true_litres(plan: Plan, problem: solver.Problem, edited: solver.Plan) -> solver.Plan:
    """The bound on litres speaks of every plan, so only a fault in Tankroute can end it."""
    if edited.most_litres is None:
        return edited
    delivered = due_litres(problem, (entry.order for entry in edited.unserved)).delivered
    if (most := unrefuted(SOURCE, edited.most_litres, delivered)) is None:
        _withdraw_from_undo_steps(plan, most_litres=None)
    return replace(edited, most_litres=most)


def _with_true_bound(plan: Plan, problem: solver.Problem, edited: solver.Plan) -> solver.Plan:
    """It speaks only of plans that serve as much as the solver's, and split no more."""
    first = plan.undo_steps.all()[0].before
    if first["lower_bound"] is None:
        return replace(edited, lower_bound=None, optimal=False)
    standing = _standing(problem, edited)
    claims = _claims_in(first, problem, standing)
    bound, optimal = claims.about(standing, edited.objective)
    if claims.withdrawn:
        _withdraw_from_undo_steps(plan, lower_bound=None, optimal=False)
    bound = None if bound is None else first["lower_bound"]
    return replace(edited, lower_bound=bound, optimal=optimal)


def _claims_in(step: dict[str, Any], problem: solver.Problem, edited: Standing) -> Claims:
    """Steps made by release 0.1.0 lack `as_planned`'s keys. It split only what fitted no tanker."""
    served = problem.orders.keys() - {entry["order"] for entry in step["unserved"]}
    planned = standing_of(problem, served)._replace(splits=step.get("plan_splits", edited.splits))
    claims = Claims(problem)
    if step["optimal"] and "plan_cost" in step:  # exact, while the stored bound is rounded
        claims.add_limit(SOURCE, planned)
        claims.add_bound(SOURCE, step["plan_cost"], planned)
    else:
        claims.add_bound(SOURCE, step["lower_bound"] - COST_ROUNDING, planned)
    return claims


def _standing(problem: solver.Problem, solution: solver.Plan) -> Standing:
    return standing_of(problem, (stop.order for trip in solution.trips for stop in trip.stops))


def _withdraw_from_undo_steps(plan: Plan, **claims: object) -> None:
    for step in plan.undo_steps.all():
        step.before |= claims
        step.save(update_fields=["before"])
