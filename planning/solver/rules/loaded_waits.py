"""Tries other windows and pauses for a day that waits with a load, keeping it as short and early.

The scheduler takes the fewest breaks, but one more before a loading may let that loading be later.
"""

import math
from collections.abc import Iterator
from itertools import chain, islice, product

from planning.solver.rules import duty, scheduler
from planning.solver.rules.itinerary import Itinerary
from planning.solver.rules.scheduler import BREAKS, LINGERS
from planning.solver.rules.timeline import Timeline, Times
from planning.solver.rules.timing import shortest
from planning.solver.rules.tolerances import past

MOST_WINDOWS_TRIED = 30  # in one day
MOST_PAUSES_TRIED = 80


def with_less_loaded_waiting(itinerary: Itinerary, times: Times) -> Times:
    """`times` are those of the itinerary's choices, which are on time."""
    if times.loaded_waiting and itinerary.has_choice_of_windows:
        times = _with_other_windows(itinerary, times)
    if times.loaded_waiting and itinerary.has_rule:
        times = _with_other_pauses(itinerary, times)
    return times


def _with_other_windows(itinerary: Itinerary, best: Times) -> Times:
    """Hold each call to each of its windows in turn."""
    first, last = itinerary.first_window, itinerary.last_window
    chosen = list(itinerary.window), list(itinerary.pauses)
    choices = [
        (call, window)
        for call in range(itinerary.calls)
        for window in range(first[call], last[call] + 1)
        if window != itinerary.window[call]
    ]
    for call, window in islice(choices, MOST_WINDOWS_TRIED):
        before = first[call], last[call]
        first[call] = last[call] = window
        if _is_short_enough(scheduler.search(itinerary), best):
            times = Timeline(itinerary).times()
            if _is_better(itinerary, times, best):
                best, chosen = times, (list(itinerary.window), list(itinerary.pauses))
                if not best.loaded_waiting:
                    break
                continue
        first[call], last[call] = before
    itinerary.window, itinerary.pauses = chosen
    return best


def _with_other_pauses(itinerary: Itinerary, best: Times) -> Times:
    chosen = itinerary.pauses
    others = _other_pauses(itinerary, chosen)
    for _ in range(MOST_PAUSES_TRIED):
        if not best.loaded_waiting or (pauses := next(others, None)) is None:
            break
        itinerary.pauses = pauses
        if _is_short_enough(_length_as_chosen(itinerary), best):
            times = Timeline(itinerary).times()
            if _is_better(itinerary, times, best):
                best, chosen, others = times, pauses, _other_pauses(itinerary, pauses)
    itinerary.pauses = chosen
    return best


def _other_pauses(itinerary: Itinerary, pauses: list[int]) -> Iterator[list[int]]:
    """Yield them with one dropped or one more taken empty, then with the latter and another change.

    That is a pause dropped, or a break at a stop where one on the road came too early.
    """
    empty = [
        (trip[0], bit)
        for trip in itinerary.trips
        for bit in (BREAKS, LINGERS)
        if not pauses[trip[0]] & bit
        and (bit == BREAKS or (itinerary.stops_count and trip[0] and itinerary.leg[trip[0]]))
    ]
    calls = range(itinerary.calls)
    taken = [(call, bit) for call in calls for bit in (LINGERS, BREAKS) if pauses[call] & bit]
    stops = [call for call in calls if itinerary.kind[call] == scheduler.STOP]
    loaded = [(call, BREAKS) for call in stops if not pauses[call] & BREAKS]
    pairs = product(taken + loaded * (itinerary.after_work < math.inf), empty)
    for changes in chain(zip(taken + empty), pairs):
        other = list(pauses)
        for call, bit in changes:
            other[call] ^= bit
        yield other


def _length_as_chosen(itinerary: Itinerary) -> float:
    """Return the day's least length; infinity if it is late or a break is overdue."""
    limits, now = scheduler.limits_of(itinerary), scheduler.first_duty(itinerary)
    overdue = 0.0
    for call, pauses in enumerate(itinerary.pauses):
        if pauses & LINGERS:
            now = scheduler.lingered(itinerary, now, call)
            overdue += duty.overrun(now, limits)
        now = scheduler.arrived(itinerary, now, call)
        if pauses & BREAKS:
            overdue += duty.overrun(now, limits)
            now = duty.take_break(now, limits.minutes)
        now = scheduler.called(itinerary, now, call, itinerary.window[call])
        if overdue or now.day.time_warp or duty.overrun(now, limits):
            return math.inf
    return shortest(now.day)


def _is_short_enough(length: float, best: Times) -> bool:
    return not past(length, best.starts[-1] - best.sets_out)


def _is_better(itinerary: Itinerary, times: Times, best: Times) -> bool:
    """Breaks count as time with a load here, or calling a wait a break would seem to help."""
    if past(best.sets_out, times.sets_out) or past(times.starts[-1], best.starts[-1]):
        return False
    loaded, before = (
        sum(each.starts[calls[-1]] - each.starts[calls[0]] for calls in itinerary.trips)
        for each in (times, best)
    )
    return past(before, loaded) > 0
