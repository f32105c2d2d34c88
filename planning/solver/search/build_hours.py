"""The Model's fields for drivers' hours and for windows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planning.solver.model.problem import Period, Problem, Tanker
from planning.solver.rules.itinerary import ALWAYS, NO_RULE, pinned_calls
from planning.solver.rules.locks import by_tanker, locked_route
from planning.solver.rules.timetable import is_on_time
from planning.solver.rules.tolerances import LOCK_SLACK
from planning.solver.search.deliveries import Deliveries

NEVER = 1e18  # minutes; a finite stand-in for a window or shift with no end

Fields = dict[str, Any]


def hours_fields(problem: Problem, deliveries: Deliveries, samples: Sequence[Tanker]) -> Fields:
    rules = [tanker.breaks or NO_RULE for tanker in samples]
    slack = np.array(_slacks(problem, samples))
    has_gaps = any(order.gaps for order in deliveries.orders)
    is_scheduled = [
        bool(tanker.breaks)
        or has_gaps
        or any(len(problem.depots[depot].windows) > 1 for depot in tanker.loading_depots)
        for tanker in samples
    ]
    limits = [min(tanker.max_driving_minutes, tanker.max_duty_minutes) for tanker in samples]
    shift_end = np.minimum([tanker.shift[1] for tanker in samples] + slack, NEVER)
    slack_of = {tanker.id: each for tanker, each in zip(samples, slack, strict=True)}
    starts = [trip.start + slack_of[trip.tanker] for trip in deliveries.locks]
    return {
        "has_hours": min(limits) < np.inf or any(t.wait_cost or t.breaks for t in samples),
        "is_scheduled": np.array(is_scheduled),
        "slack": slack,
        "shift_start": [tanker.shift[0] for tanker in samples],
        "shift_end": shift_end,
        "max_driving": [tanker.driving_left for tanker in samples],
        "max_duty": [tanker.duty_left for tanker in samples],
        "wait_cost": [tanker.wait_cost / 60 for tanker in samples],
        "break_minutes": [rule.minutes for rule in rules],
        "after_driving": [rule.after_driving for rule in rules] + slack,
        "after_work": [rule.after_work for rule in rules] + slack,
        "stops_count": [rule.stops_count for rule in rules],
        **_least_break_fields(problem, samples),
        **_window_fields(problem, deliveries, starts, shift_end.tolist()),
        **_pin_fields(problem, deliveries),
    }


def _least_break_fields(problem: Problem, samples: Sequence[Tanker]) -> Fields:
    """A locked trip's own pauses count as work in the search, so its tanker is left out."""
    locked = problem.tankers_with_locks
    rules = [NO_RULE if t.id in locked else t.breaks or NO_RULE for t in samples]
    return {
        "breaks_a_minute": [1 / rule.after_work for rule in rules],
        "breaks_a_drive": [0.0 if rule.stops_count else 1 / rule.after_driving for rule in rules],
        "shift_minutes": [
            np.inf if rule is NO_RULE else tanker.shift[1] - tanker.shift[0]
            for tanker, rule in zip(samples, rules, strict=True)
        ],
    }


def _slacks(problem: Problem, samples: Sequence[Tanker]) -> list[float]:
    """Give slack only where a tanker's locked trips need it, even with no other trip."""
    days = by_tanker(problem.locked_trips)
    locked = ((tanker, list(map(locked_route, days[tanker.id]))) for tanker in samples)
    return [
        LOCK_SLACK if routes and not is_on_time(problem, tanker, routes, 0.0) else 0.0
        for tanker, routes in locked
    ]


def _window_fields(
    problem: Problem, deliveries: Deliveries, lock_starts: list[float], shift_ends: list[float]
) -> Fields:
    """List every window in one table. A locked trip's is that of its loading."""
    lists: list[Sequence[Period]] = [ALWAYS, *(order.windows for order in deliveries.orders)]
    lists += ([(start, start)] for start in lock_starts)
    lists += map(problem.loading_windows, problem.depots)
    orders, sites = len(deliveries.orders), len(lists)
    lists += ([(-np.inf, end)] for end in shift_ends)
    lists.append([(problem.not_before, np.inf)])
    first = np.cumsum([0, *map(len, lists)])
    by_node = np.array([*deliveries.order_of, *range(orders, sites - 1)]) + 1
    opens, closes = np.array([window for windows in lists for window in windows]).T
    return {
        "window_opens": opens,
        "window_closes": closes,
        "first_window": first[by_node],
        "last_window": first[by_node + 1] - 1,
        "home_window": first[sites:-2],
        "leaving_window": first[-2],
        "opens": opens[first[by_node]],
        "closes": np.minimum(closes[first[by_node + 1] - 1], NEVER),
    }


def _pin_fields(problem: Problem, deliveries: Deliveries) -> Fields:
    trips = [list(pinned_calls(problem, trip)) for trip in deliveries.locks]
    pins = [pin for trip in trips for pin in trip]
    return {
        "first_pin": np.cumsum([0, *map(len, trips)]),
        "pin_kind": [pin.kind for pin in pins],
        "pin_leg": [pin.leg for pin in pins],
        "pin_minutes": [pin.minutes for pin in pins],
    }
