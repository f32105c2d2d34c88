"""What the begun trips leave to be planned, as a problem of its own.

It has the orders' other litres, the stock that is left, and the tankers that can go on. The search,
the proof and the reasons see only this, so none of them meets a trip that may break a rule. A
plan's cost is its cost there, plus that of the begun trips with no other. Its forgone is
that there, plus `settled_forgone`.
"""

import dataclasses
import math
from collections.abc import Iterable
from weakref import WeakKeyDictionary

from planning.solver.model.plan import Route, Visit
from planning.solver.model.problem import Depot, Problem, Tanker
from planning.solver.rules.driving import as_stated, drive_day
from planning.solver.rules.forgone import forgone_of
from planning.solver.rules.hours import hours_faults
from planning.solver.rules.locks import locked_route
from planning.solver.rules.supply import drawn
from planning.solver.rules.timetable import timetable
from planning.solver.rules.tolerances import past

_rests: WeakKeyDictionary[Problem, Problem] = WeakKeyDictionary()


def rest_of(problem: Problem) -> Problem:
    if not problem.begun_trips:
        return problem
    if problem not in _rests:
        left, tankers = problem.left_by_begun, problem.tankers.values()
        _rests[problem] = dataclasses.replace(
            problem,
            depots=_depots_left(problem),
            tankers={t.id: rest for t in tankers if (rest := _tanker_left(problem, t))},
            orders={o: problem.still_wanted(o) for o in problem.orders if left.get(o, True)},
            begun_trips=(),
        )
    return _rests[problem]


def settled_forgone(problem: Problem) -> float:
    """Return what is forgone at the orders that begun trips complete, which the rest lacks."""
    complete = (name for name, litres in problem.left_by_begun.items() if not litres)
    return sum(forgone_of(problem.orders[o], problem.given_by_begun[o]) for o in complete)


def whole_day_routes(problem: Problem, routes: Iterable[Route]) -> list[Route]:
    """Turn routes for the rest of the day into the problem's own, with its begun trips."""
    if not problem.begun_trips:
        return list(routes)
    days = {name: list(map(locked_route, day)) for name, day in problem.begun_days.items()}
    for route in routes:
        visits = tuple(_whole_day_visit(problem, visit) for visit in route.visits)
        days.setdefault(route.tanker, []).append(dataclasses.replace(route, visits=visits))
    return [route for tanker in problem.tankers for route in days.get(tanker, ())]


def _whole_day_visit(problem: Problem, visit: Visit) -> Visit:
    if visit.litres or problem.orders[visit.order].has_range:
        return visit
    return Visit(visit.order, problem.left_by_begun.get(visit.order))


def _depots_left(problem: Problem) -> dict[str, Depot]:
    lifted = drawn(problem, problem.begun_trips)
    return {
        name: depot
        if depot.stock is None
        else dataclasses.replace(
            depot, stock={p: max(n - lifted[name, p], 0) for p, n in depot.stock.items()}
        )
        for name, depot in problem.depots.items()
    }


def _tanker_left(problem: Problem, tanker: Tanker) -> Tanker | None:
    """Return None for a tanker with no trip left, or that cannot get home within its limits."""
    if not (begun := problem.begun_days.get(tanker.id)):
        return tanker
    if not (resumes := tanker.resumes) or len(begun) >= tanker.max_trips:
        return None
    breaks = timetable(problem, tanker, []).breaks
    day = drive_day(problem, [as_stated(begun[-1])._replace(breaks=breaks)])
    assert day.way_on
    is_cut_off = math.isinf(problem.travel.leg(resumes.place, tanker.depot)[0])
    if is_cut_off or past(day.end, tanker.shift[1]) or any(hours_faults(problem, day)):
        return None
    return dataclasses.replace(
        tanker,
        fixed_cost=0.0,
        max_trips=tanker.max_trips - len(begun),
        shift=(resumes.at, max(resumes.at, tanker.shift[1])),
        resumes=dataclasses.replace(resumes, cost_home=day.way_on.costs.total),
    )
