"""Joined stretches against a clock that is simply followed."""

from functools import reduce

from hypothesis import given
from hypothesis import strategies as st

from planning.solver.rules import timing
from tests.planning.solver.small_days import examples

minutes = st.integers(0, 60)
stops = st.lists(st.tuples(minutes, st.integers(0, 200), minutes, minutes), min_size=2, max_size=6)


def follow(start, stops):
    """Return when the last stop ends, and how far the clock had to be turned back."""
    clock, turned_back = start, 0
    for drive, opens, width, service in stops:
        clock = max(clock + drive, opens)
        turned_back += max(clock - opens - width, 0)
        clock = min(clock, opens + width) + service
    return clock, turned_back


def joined(stops):
    calls = [
        (drive, timing.call(opens, opens + width, work)) for drive, opens, width, work in stops
    ]
    return reduce(lambda day, call: timing.join(day, *call), calls, timing.work(0))


@given(stops, st.integers(0, 300), st.integers(0, 6))
@examples(400)
def test_a_day_cut_anywhere_joins_to_the_same_end_and_time_warp(stops, start, cut):
    both = timing.join(joined(stops[:cut]), 0, joined(stops[cut:]))
    day = timing.join(timing.free_from(start, 0), 0, both)
    assert (day.ready, day.time_warp) == follow(start, stops)


@given(stops)
@examples(200)
def test_the_latest_start_is_the_last_that_adds_no_time_warp(stops):
    day = joined(stops)
    assert follow(day.latest, stops)[1] == day.time_warp
    assert follow(day.latest + 1, stops)[1] == day.time_warp + 1
