"""What loading one trip somewhere else would do to a draft. Nothing here touches the database."""

from dataclasses import replace

from planning.editing.draft import Draft, EditError
from planning.editing.outcomes import (
    Outcome,
    outcome_of,
    reopened,
    routes_in,
    with_litres,
    within_stock,
)
from planning.solver.model import wording
from planning.solver.rules.driving import depot_of


class LoadingChange:
    def __init__(self, draft: Draft, number: int) -> None:
        if number not in draft.trips:
            raise EditError(f"This plan has no trip {number}.")
        draft.require_free(number)
        self.draft, self.number = draft, number
        self.tanker = draft.problem.tankers[draft.trips[number].tanker]
        self.depot = depot_of(draft.problem, draft.trips[number])
        self.place = wording.site(draft.problem, self.depot)

    def other_depots(self) -> list[str]:
        return [depot for depot in self.tanker.loading_depots if depot != self.depot]

    def to(self, depot: str) -> Outcome:
        draft = self.draft
        if depot not in draft.problem.depots:
            raise EditError("That depot is not part of this plan.")
        if depot == self.depot:
            raise EditError(f"Trip {self.number} loads at {self.place} already.")
        shortage = draft.stocks.shortage(depot, draft.least_on(self.number))
        if shortage and depot in self.tanker.loading_depots:
            return Outcome({}, 0, shortage)
        routes = [
            (
                number,
                replace(reopened(draft, route), loads_at=depot) if number == self.number else route,
            )
            for number, route in routes_in(draft, self.tanker.id)
        ]
        routes = with_litres(draft, self.tanker.id, routes, draft.trips)
        return within_stock(draft, outcome_of(draft, self.tanker.id, routes))
