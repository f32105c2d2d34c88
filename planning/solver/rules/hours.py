"""Holds a driven day against its driver's hours, and words the rule for a dispatcher."""

import math
from collections.abc import Iterator, Sequence

from planning.solver.model import wording
from planning.solver.model.plan import Break, Fault, Trip
from planning.solver.model.problem import BreakRule, Problem, Resumption, Tanker
from planning.solver.rules.begun import is_still_to_come
from planning.solver.rules.driving import Day, as_stated, drive_day
from planning.solver.rules.tolerances import EVALUATED, HOURS_ROUNDING


def hours_faults(problem: Problem, day: Day) -> Iterator[Fault]:
    tanker = problem.tankers[day.trips[0].tanker]
    for pause in day.clashes:
        message = (
            f"{tanker.id}'s break at {wording.time(problem, pause.start)} would fall in loading, "
            "in unloading, in another break or outside its day."
        )
        yield Fault("break_overlap", message, tanker.id)
    for rule, does, minutes, limit, slack in _figures(tanker, day):
        if minutes > limit + slack:
            message = (
                f"{tanker.id} would {does.format(wording.duration(math.ceil(minutes - slack)))}; "
                f"{limit_name(tanker)} {wording.duration(limit)}."
            )
            yield Fault(rule, message, tanker.id)


def _figures(tanker: Tanker, day: Day) -> Iterator[tuple[str, str, float, float, float]]:
    resumes = tanker.resumes
    if (limit := tanker.max_driving_minutes) < math.inf:
        driven = tanker.driven + sum(end - start for start, end in day.driving)
        yield "max_driving", "drive {} in the day", driven, limit, EVALUATED
    on_duty = day.end - (resumes.began if resumes else day.trips[0].begins)
    yield "max_duty", "be on duty for {}", on_duty, tanker.max_duty_minutes, HOURS_ROUNDING
    if rule := tanker.breaks:
        driven, worked = longest_drive(day, rule, resumes), _longest_spell(day, rule, resumes)
        yield "breaks", "drive {} with no break", driven, rule.after_driving, HOURS_ROUNDING
        yield "breaks", "be on duty for {} with no break", worked, rule.after_work, HOURS_ROUNDING


def has_limits(tanker: Tanker) -> bool:
    """Whether its driver must take breaks, or has a limit on driving or duty."""
    longest = min(tanker.max_driving_minutes, tanker.max_duty_minutes)
    return tanker.breaks is not None or longest < math.inf


def limit_name(tanker: Tanker) -> str:
    """Return the words that lead to a limit's figure."""
    return f"under {tanker.hours_rule} its limit is" if tanker.hours_rule else "its limit is"


def describe_breaks(tanker: Tanker) -> str:
    """Return, say, "EU rules: 45 min after 4 h 30 min of driving"."""
    if not (rule := tanker.breaks):
        return ""
    limits = (rule.after_driving, "of driving"), (rule.after_work, "on duty")
    after = " or ".join(f"{wording.duration(n)} {of}" for n, of in limits if n < math.inf)
    words = f"{wording.duration(rule.minutes)} after {after}"
    return f"{tanker.hours_rule}: {words}" if tanker.hours_rule else words


def unbroken_driving(problem: Problem, trips: Sequence[Trip], rule: BreakRule) -> float:
    """Return the most that one tanker, with these trips in order, drives between such breaks."""
    day = drive_day(problem, [as_stated(trip) for trip in trips])
    return longest_drive(day, rule, problem.tankers[trips[0].tanker].resumes)


def longest_drive(day: Day, rule: BreakRule, resumes: Resumption | None) -> float:
    breaks, longest = _full_breaks(day, rule, resumes), 0.0
    driven, stopped = (resumes.driven_since_break, resumes.parked_at) if resumes else (0, -math.inf)
    for start, end in day.driving:
        if rule.stops_count and start - stopped >= rule.minutes - HOURS_ROUNDING:
            driven = 0.0
        while breaks and breaks[0].start < start:
            driven, breaks = 0.0, breaks[1:]
        driven, stopped = driven + end - start, end
        longest = max(longest, driven)
    return longest


def _longest_spell(day: Day, rule: BreakRule, resumes: Resumption | None) -> float:
    """A break that is overdue when a tanker resumes is due at that moment."""
    breaks = _full_breaks(day, rule, resumes)
    first = max(resumes.rested_at, resumes.at - rule.after_work) if resumes else day.trips[0].begins
    starts = [first, *(pause.end for pause in breaks)]
    ends = [*(pause.start for pause in breaks), day.end]
    return max(end - start for start, end in zip(starts, ends, strict=True))


def _full_breaks(day: Day, rule: BreakRule, resumes: Resumption | None) -> list[Break]:
    least = rule.minutes - HOURS_ROUNDING
    breaks = [pause for trip in day.trips for pause in trip.breaks if pause.minutes >= least]
    if not resumes:
        return breaks
    return sorted((b for b in breaks if is_still_to_come(b, resumes)), key=lambda b: b.start)
