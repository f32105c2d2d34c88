"""The Model's fields for tankers that resume, and for the plan that is being replaced."""

from collections.abc import Sequence

import numpy as np

from planning.solver.model.problem import Problem, Tanker
from planning.solver.rules.costing import running_costs
from planning.solver.search.build_hours import Fields
from planning.solver.search.deliveries import Deliveries


def resuming_fields(problem: Problem, samples: Sequence[Tanker]) -> Fields:
    resumed = [tanker.resumes for tanker in samples]
    legs = [problem.travel.leg(tanker.origin, tanker.depot) for tanker in samples]
    homeward = [running_costs(t, *leg, 0.0).total for t, leg in zip(samples, legs, strict=True)]
    return {
        "has_resumed": any(resumed),
        "is_resumed": list(map(bool, resumed)),
        "rested_at": [each.rested_at if each else 0.0 for each in resumed],
        "parked_at": [each.parked_at if each else 0.0 for each in resumed],
        "driven_since_break": [each.driven_since_break if each else 0.0 for each in resumed],
        "leaves": [problem.earliest_move(tanker) for tanker in samples],
        "homeward_cost": homeward,
        # A day with trips is spared the waits on the way straight home, as it pays for its own.
        "fixed_cost": [
            tanker.fixed_cost + (driving - tanker.resumes.cost_home if tanker.resumes else 0.0)
            for tanker, driving in zip(samples, homeward, strict=True)
        ],
    }


def previous_fields(
    problem: Problem, deliveries: Deliveries, tanker_types: Sequence[list[Tanker]]
) -> Fields:
    """A tanker with previous trips is a type of its own. Orders of one that is gone go free."""
    orders = {order.id: number for number, order in enumerate(deliveries.orders)}
    types = {tankers[0].id: number for number, tankers in enumerate(tanker_types)}
    first_tanker = np.cumsum([0, *map(len, tanker_types)])
    was_served, was_on = np.zeros(len(orders), bool), np.full(len(orders), -1)
    is_move = np.ones((len(orders), len(types)) if problem.previous_trips else (0, 0), bool)
    for trip in problem.previous_trips:
        stops = [orders[order] for order in trip.orders if order in orders]
        was_served[stops] = True
        if trip.tanker in types:
            is_move[stops, types[trip.tanker]] = False
            was_on[stops] = first_tanker[types[trip.tanker]]
    if problem.previous_trips:
        is_move[was_on < 0] = False
    return {
        "change_cost": problem.change_cost if problem.previous_trips else 0.0,
        "was_served": was_served,
        "was_on": was_on,
        "is_move": is_move,
    }
