"""What a litre is worth today: what it would cost to bring it on another day."""

from planning.solver.model.problem import Problem
from stock.proposing.haulage import Haulage
from stock.proposing.needs import Need

PLACES = 5


def litre_values(problem: Problem, need: Need, haulage: Haulage) -> dict[str, float]:
    policy = need.policy
    usual_drop = min(max(need.cycle * sum(need.daily.values()), 1), haulage.load)
    # The haulage pays for one stop a load. Small tanks need more.
    stops = haulage.per_stop * (1 / usual_drop - 1 / haulage.load)
    value = policy.haulage_weight * haulage.per_litre + policy.stop_weight * stops
    surcharges = problem.depots[haulage.depot].surcharge
    return {product: round(value + surcharges.get(product, 0), PLACES) for product in need.most}
