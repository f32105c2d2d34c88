"""A stored plan, held in memory while it is worked on."""

from dataclasses import dataclass

from planning import solver
from planning.models import Plan
from planning.plans.storing import read_solution

STALE = "Someone changed this plan after you opened it. Here it is as it now stands."

Trips = dict[int, solver.Trip]  # by number


class EditError(Exception):
    """Why nothing was changed, in a dispatcher's words."""


class StalePlanError(EditError):
    """The user was looking at an earlier state of the plan."""


class LocksError(EditError):
    """Some locked trips no longer fit the day. Each argument is a sentence about one."""


@dataclass(frozen=True)
class Draft:
    problem: solver.Problem
    solution: solver.Plan
    trips: Trips
    locked: frozenset[int]
    given: frozenset[int]  # locked in the problem file, so part of what this plan answers

    def trips_of(self, tanker: str) -> Trips:
        """Return a tanker's trips in the order that it drives them."""
        own = (item for item in self.trips.items() if item[1].tanker == tanker)
        return dict(sorted(own, key=lambda item: item[1].start))

    def is_fixed(self, number: int) -> bool:
        return number in self.locked or number in self.given

    def require_free(self, number: int) -> None:
        if number in self.given:
            raise EditError(
                f"Trip {number} was locked when this plan was made. "
                "To change it, replan with it unlocked."
            )
        if number in self.locked:
            raise EditError(f"Trip {number} is locked. Unlock it first.")


def read_draft(plan: Plan) -> Draft:
    """Read `plan`, which must still be at the revision that it holds."""
    snapshot, solution = plan.job.snapshot, read_solution(plan)
    locks = dict(plan.trips.values_list("number", "locked"))
    if not Plan.objects.filter(pk=plan.pk, revision=plan.revision).exists():
        raise StalePlanError(STALE)
    return Draft(
        snapshot.problem,
        solution,
        trips=dict(zip(locks, solution.trips, strict=True)),
        locked=frozenset(number for number, locked in locks.items() if locked),
        given=frozenset(snapshot.locked_numbers),
    )
