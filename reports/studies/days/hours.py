"""When sites are open, and when orders may be unloaded, in real minutes."""

import datetime
import math
from collections.abc import Iterable

from fleet.models import Site
from fleet.opening import daily_periods, merged
from orders.windows import USUAL_SHIFT, length, overlap
from planning.snapshots.opening import in_real_minutes
from planning.snapshots.snapshot import NO_END
from portal.clock import DAY
from portal.day_clock import DayClock
from reports.studies.days.model import Group, Json, Order, Span, Station


def hours_of(site: Site, date: datetime.date, clock: DayClock) -> list[Span] | None:
    periods = daily_periods(site, date)
    return None if periods is None else in_real_minutes(periods, clock)


def stored_hours(values: Json, date: datetime.date, clock: DayClock) -> list[Span] | None:
    """`values` are a site's, as a snapshot describes it."""
    if (own := values.get("own_hours")) is not None:
        return in_real_minutes(own, clock)
    if values.get("opens") is None and values.get("closes") is None:
        return None
    return hours_of(Site(opens=values.get("opens"), closes=values.get("closes")), date, clock)


def with_other_hours(stored: list[Span] | None, now: list[Span] | None, known: Span) -> list[Span]:
    """A snapshot speaks only of the hours `known`. Outside them a site is open as it is `now`."""
    parts = (stored, known), (now, (0, known[0])), (now, (known[1], math.inf))
    spans = (overlap(span, part) for hours, part in parts for span in or_always(hours))
    return merged(span for span in spans if length(span) > 0)


def or_always(hours: list[Span] | None) -> list[Span]:
    return [(0, math.inf)] if hours is None else hours


def real_span(start: float | None, end: float | None, clock: DayClock) -> Span:
    return clock.real(start or 0), math.inf if end is None else clock.real(end, last=True)


def read_span(pair: list[float] | None) -> Span:
    start, end = pair or (0, NO_END)
    return start, math.inf if end >= NO_END else end


def written_span(span: Span) -> list[float]:
    return [span[0], min(span[1], NO_END)]


def widened(spans: Iterable[Span], minutes: float) -> list[Span]:
    return merged((max(opens - minutes, 0), closes + minutes) for opens, closes in spans)


def last_return(group: Group) -> float:
    shifts = (shift for tanker in group.tankers.values() for shift in tanker.shifts)
    return max((s.end if s.end < math.inf else s.start + USUAL_SHIFT for s in shifts), default=0)


def reopen(order: Order, station: Station, until: float) -> None:
    """Add whatever its own window and the station's hours now allow.

    As in a real plan, a window with no end takes tomorrow's hours only `until` the last shift ends.
    """
    if order.asked is None:
        return
    midnight = (order.asked[0] // DAY + 1) * DAY
    spans = [
        overlap(order.asked, (opens, closes))
        if opens < midnight or order.asked[1] < math.inf
        else (opens, min(closes, until))
        for opens, closes in or_always(station.hours)
    ]
    order.windows = merged([*order.windows, *(span for span in spans if length(span) >= 0)])
