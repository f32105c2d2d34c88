"""Makes a day's orders. Only what cannot wait is required; the optimiser chooses the rest."""

import math
from collections.abc import Mapping, Sequence

from planning.solver.model.problem import Problem
from planning.solver.rules.loading import can_load
from stock.proposing.haulage import Hauliers
from stock.proposing.needs import Need
from stock.proposing.policy import USUAL_POLICY, Policy
from stock.proposing.reasons import reason_for
from stock.proposing.stations import ManagedStation, Proposal, Urgency
from stock.proposing.values import litre_values


def propose(
    problem: Problem, stations: Sequence[ManagedStation], policy: Policy = USUAL_POLICY
) -> list[Proposal]:
    """Return the most urgent first. The problem gives the tankers, the products and the roads."""
    hauliers = Hauliers(problem, [station.id for station in stations])
    needs = [Need(station, policy) for station in stations if station.windows and station.products]
    needs.sort(key=lambda need: (need.urgency, need.dry_at[need.tightest]))
    wanted = (need for need in needs if need.urgency is not Urgency.NO_NEED and need.most)
    return list(filter(None, (_proposal(problem, hauliers, need) for need in wanted)))


def _proposal(problem: Problem, hauliers: Hauliers, need: Need) -> Proposal | None:
    haulage, station = hauliers.cheapest(need), need.station
    if not haulage and not need.least:
        return None  # one that must go is ordered even so, and its plan says why it is unserved
    tankers = list(hauliers.allowed(need))
    largest = max((tanker.capacity for tanker in tankers), default=math.inf)

    def goes_whole(litres: Mapping[str, int]) -> bool:
        return not litres or any(can_load(problem, tanker, [litres]) for tanker in tankers)

    may_split = not goes_whole(need.least)
    windows = need.windows(haulage.reached_by if haulage else 0)
    most = {
        product: litres if may_split else int(min(litres, largest))
        for product, litres in need.most.items()
    }
    # A required order asks only for what it needs, so that a short fleet goes round.
    least = need.least or (need.worthwhile if goes_whole(need.worthwhile) else {})
    return Proposal(
        station=station.id,
        urgency=need.urgency,
        litres=least,
        max_litres=most,
        litre_value=litre_values(problem, need, haulage) if haulage else {},
        min_drop_litres=min(station.min_drop_litres.get(product, 0) for product in most),
        prize=None if need.least else 0.0,
        windows=windows,
        priority="normal" if list(windows) == list(station.windows) else "high",
        may_split=may_split,
        runs_out=need.runs_out,
        reason=reason_for(problem, need),
    )
