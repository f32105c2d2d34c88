"""A plan's real minutes, as the clocks show them."""

import datetime
import math
from functools import lru_cache

from django.utils import timezone
from django.utils.dateformat import format as format_date

from planning.models import Plan
from planning.solver.model.wording import duration
from portal import company
from portal.clock import DAY, format_clock, format_span
from portal.day_clock import DayClock


class PlanTimes:
    def __init__(self, plan: Plan) -> None:
        self.date, self.clock = plan.date, plan.clock

    def at(self, minutes: float | None) -> str:
        return format_clock(self._shown(minutes))

    def span(self, start: float | None, end: float | None) -> str:
        return format_span(self._shown(start), self._shown(end))

    @company.read_once()
    def moment(self, minutes: float) -> datetime.datetime:
        """Return the instant, which tells apart the two readings of an hour that comes twice."""
        minutes = DayClock.of(self.date).real_from(self.clock, minutes)
        moment = _midnight(self.date) + datetime.timedelta(seconds=round(minutes * 60))
        return moment.astimezone(company.time_zone())

    def changes_between(self, start: float, end: float) -> list[str]:
        """Return a sentence for each change of the clocks."""
        sentences = []
        for at, by in self.clock.changes:
            if start <= at <= end:
                after = self.clock.shown(at)
                day = self.date + datetime.timedelta((after - by) // DAY)
                sentences.append(
                    f"The clocks go {'forward' if by > 0 else 'back'} {duration(abs(by))} on "
                    f"{format_date(day, 'l j F')}, from {format_clock((after - by) % DAY)} "
                    f"to {format_clock(after % DAY)}."
                )
        return sentences

    def _shown(self, minutes: float | None) -> float | None:
        return None if minutes is None else self.clock.shown(minutes)


def minutes_now(date: datetime.date) -> int:
    return math.floor(minutes_at(date, timezone.now()))


def minutes_at(date: datetime.date, moment: datetime.datetime) -> float:
    """Return the real minutes since the date's midnight; before it, they are negative."""
    return (moment - _midnight(date)).total_seconds() / 60


def _midnight(date: datetime.date) -> datetime.datetime:
    return _midnight_in(date, company.time_zone())


@lru_cache(maxsize=64)
def _midnight_in(date: datetime.date, zone: datetime.tzinfo) -> datetime.datetime:
    local = datetime.datetime.combine(date, datetime.time(), zone)
    return local.replace(tzinfo=datetime.timezone(local.utcoffset() or datetime.timedelta()))
