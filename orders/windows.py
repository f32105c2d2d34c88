"""Joins an order's window with its station's opening hours."""

import datetime
import math
from collections.abc import Sequence

from fleet.models import Site
from fleet.opening import daily_periods, merged
from portal.clock import DAY, LATEST

Span = tuple[float, float]
OpenSpan = tuple[int | None, int | None]

USUAL_SHIFT = 12 * 60  # decides whether a shift with no end is a night shift


def overlap(first: Span, second: Span) -> Span:
    return max(first[0], second[0]), min(first[1], second[1])


def length(span: Span) -> float:
    return span[1] - span[0]


def delivery_windows(
    window: OpenSpan, station: Site, date: datetime.date, shifts: Sequence[OpenSpan]
) -> list[Span]:
    """Return every span in which unloading may start, apart and in order.

    A window with no end takes the periods that open on its own day. It takes later ones only as
    far as a night shift runs, or an order could slip to tomorrow.
    """
    earliest, latest = window[0] or 0, math.inf if window[1] is None else window[1]
    periods = daily_periods(station, date)
    if periods is None:
        return [(earliest, latest)]
    midnight = (earliest // DAY + 1) * DAY
    night_ends = max((end or (start or 0) + USUAL_SHIFT for start, end in shifts), default=0)
    spans: list[Span] = []
    for opens, closes in periods:
        if window[1] is not None or opens < midnight:
            spans.append(overlap((earliest, latest), (opens, closes)))
        elif opens < night_ends:
            spans.append((opens, min(closes, night_ends)))
    if not station.week:
        opening = station.opens, station.closes
        spans += filter(None, [delivery_window(window, opening, _working_hours(shifts))])
    return merged(span for span in spans if length(span) >= 0)


def _working_hours(shifts: Sequence[OpenSpan]) -> Span:
    starts = [start or 0 for start, _ in shifts]
    ends = [end or (start or 0) + DAY for start, end in shifts]
    return min(starts, default=0), max(ends, default=DAY)


def delivery_window(window: OpenSpan, opening: OpenSpan, working: Span) -> Span | None:
    """Return the stretch of everyday hours that shares most with `working`, when tankers run.

    Release 0.1.0 planned on this one alone, so a station with only everyday hours always keeps it.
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
