"""The rules that the two-phase method keeps. They lie here so that a page can ask without Pyomo."""

from planning.solver.model import wording
from planning.solver.model.problem import Problem
from planning.solver.model.rule_table import Awareness, Rule

# It serves every order whole on one trip a tanker, or gives up.
TWO_PHASE = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
    | {Rule.BREAKS, Rule.DRIVING_LIMIT, Rule.DUTY_LIMIT}
    | {Rule.DEPOT_HOURS, Rule.NOT_BEFORE, Rule.SEVERAL_WINDOWS}
)

# Nothing carries across a locked trip, so beside one it cannot keep a rule that spans a day.
AROUND_LOCKS = Awareness(knows=TWO_PHASE.knows - {Rule.BREAKS, Rule.DRIVING_LIMIT, Rule.DUTY_LIMIT})


def two_phase_refusal(problem: Problem) -> str | None:
    """Name the problem's rules that the method cannot keep, if it has any."""
    rules = wording.listing(TWO_PHASE.unknown_in(problem))
    if problem.begun_trips:
        rules = Rule.BEGUN.words
    if not rules and problem.locked_trips and (spanning := AROUND_LOCKS.unknown_in(problem)):
        rules = f"{wording.listing(spanning)} around locked trips"
    return f"The two-phase method cannot plan with {rules}. Use the auto method." if rules else None
