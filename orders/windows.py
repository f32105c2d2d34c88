"""Joins an order's window with its station's opening hours."""

import math

from portal.clock import DAY, LATEST

Span = tuple[float, float]
OpenSpan = tuple[int | None, int | None]


def overlap(first: Span, second: Span) -> Span:
    return max(first[0], second[0]), min(first[1], second[1])


def length(span: Span) -> float:
    return span[1] - span[0]


def delivery_window(window: OpenSpan, opening: OpenSpan, working: Span) -> Span | None:
    """Return the one span in which unloading may start, or None if the station is shut then.

    Opening hours repeat daily, so a window can meet several stretches of them: a station open
    from 22:00 to 06:00 is open both early and late on a date. The planner takes one span, so this
    picks the stretch that shares most with `working`, the hours in which tankers run.
    """
    wanted = window[0] or 0, math.inf if window[1] is None else window[1]
    opens, closes = opening[0] or 0, opening[1]
    if closes is None:
        closes = (opens // DAY + 1) * DAY
    if closes - opens >= DAY:
        return wanted
    stretches = (overlap(wanted, (opens + day, closes + day)) for day in range(-DAY, LATEST, DAY))
    usable = [span for span in stretches if length(span) >= 0]
    return max(usable, key=lambda span: length(overlap(span, working)), default=None)
