"""When a site is open around a date, in clock minutes from that date's midnight."""

import datetime
from collections.abc import Iterable
from typing import TypeVar

from fleet.models import Site
from fleet.week import ALL_DAY, Period
from portal.clock import DAY, LATEST

Time = TypeVar("Time", bound=float)


def everyday_period(site: Site) -> Period:
    opens = site.opens or 0
    closes = (opens // DAY + 1) * DAY if site.closes is None else site.closes
    if closes - opens >= DAY:
        return ALL_DAY
    return opens % DAY, opens % DAY + closes - opens


def daily_periods(site: Site, date: datetime.date) -> list[Period] | None:
    """Return each day's periods as they are, from the day before on. None is always open."""
    week, everyday = site.week, [everyday_period(site)]
    if all(week.get(weekday, everyday) == [ALL_DAY] for weekday in range(7)):
        return None
    return [
        (max(opens + day * DAY, 0), closes + day * DAY)
        for day in range(-1, LATEST // DAY + 1)
        for opens, closes in week.get((date.weekday() + day) % 7, everyday)
        if day >= 0 or closes > DAY
    ]


def open_periods(site: Site, date: datetime.date) -> list[Period] | None:
    """Return the periods of the days ahead, apart and in order. None is always open."""
    periods = daily_periods(site, date)
    return None if periods is None else merged(periods)


def is_closed_on(site: Site, date: datetime.date) -> bool:
    periods = daily_periods(site, date)
    return periods is not None and all(opens >= DAY for opens, _ in periods)


def merged(periods: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    joined: list[tuple[Time, Time]] = []
    for opens, closes in sorted(periods):
        if joined and opens <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], closes)
        else:
            joined.append((opens, closes))
    return joined
