"""The opening hours that bear on one date's plan, and their windows in real minutes."""

import datetime
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fleet.models import Site, Tanker
from fleet.opening import daily_periods, merged
from fleet.week import WEEKDAYS
from orders.models import Order
from orders.windows import USUAL_SHIFT, OpenSpan, Span, delivery_windows
from portal.clock import DAY, LATEST
from portal.day_clock import DayClock


class Reach(NamedTuple):
    """The clock minutes in which a period may be of use: the date, and its night shifts."""

    start: float
    end: float

    @classmethod
    def of(cls, tankers: Iterable[Tanker]) -> "Reach":
        shifts = [shift for tanker in tankers for shift in tanker.shifts]
        ends = [end or (start or 0) + USUAL_SHIFT for start, end in shifts]
        return cls(min((start or 0 for start, _ in shifts), default=0), max([DAY, *ends]))


def periods_within(site: Site, date: datetime.date, reach: Reach) -> list[Span]:
    periods = daily_periods(site, date)
    if periods is None:
        periods = [(midnight, midnight + DAY) for midnight in range(0, LATEST + DAY, DAY)]
    return merged(
        (float(opens), float(closes))
        for opens, closes in periods
        if closes >= reach.start and opens < reach.end
    )


def loading_periods(
    depot: Site, date: datetime.date, tankers: Sequence[Tanker]
) -> list[Span] | None:
    """Return when these tankers may start to load. None is whenever they work."""
    if daily_periods(depot, date) is None:
        return None
    reach = Reach.of(tankers)
    periods = periods_within(depot, date, reach)
    ends = (end or math.inf for tanker in tankers for _, end in tanker.shifts)
    last = max(ends, default=reach.end)
    return None if any(a <= reach.start and last <= b for a, b in periods) else periods


def unloading_periods(order: Order, shifts: Sequence[OpenSpan], reach: Reach) -> list[Span]:
    """Leave out what is over before any tanker starts, unless the order has nothing else."""
    spans = order.allowed_starts(shifts)
    return [span for span in spans if span[1] >= reach.start] or spans[-1:]


def in_real_minutes(periods: Iterable[Span], clock: DayClock) -> list[Span]:
    return merged((clock.real(opens), clock.real(closes, last=True)) for opens, closes in periods)


def own_hours(
    site: Site, date: datetime.date, reach: Reach, orders: Iterable[Order] = ()
) -> list[list[float]] | None:
    """Return the periods that bear on the date, or None where the everyday hours give the same."""
    if not site.week:
        return None
    everyday, ends = Site(opens=site.opens, closes=site.closes), [reach.end]
    for order in orders:
        window = order.earliest, order.latest
        ends += [order.latest + 1] if order.latest else []
        ends += [opens + 1 for opens, _ in delivery_windows(window, everyday, date, ())]
    own, usual = (
        periods_within(each, date, Reach(reach.start, max(ends))) for each in (site, everyday)
    )
    return None if own == usual else [list(period) for period in own]


def closed_words(site: Site, date: datetime.date) -> str:
    if site.week.get(date.weekday()) == []:
        return f"{site.label} is closed on {WEEKDAYS[date.weekday()]}s"
    return f"{site.label} closes before the tankers' shifts start"
