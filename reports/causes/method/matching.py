"""Says what each day is compared with, so that a Sunday is not blamed for being a Sunday."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

WEEK = 7


class Match(NamedTuple):
    day: date | None  # None for a weekday that only the other period has
    against: tuple[date, ...]
    share: float = 1.0  # of those days' work, since several days may be set against them

    @property
    def first_other(self) -> date | None:
        return self.against[0] if self.against else None

    @property
    def last_other(self) -> date | None:
        return self.against[-1] if self.against else None

    @property
    def only_other(self) -> date | None:
        return self.against[0] if len(self.against) == 1 else None


def match_days(days: Sequence[date], others: Sequence[date]) -> list[Match]:
    """Pair the days in order where that is fair, and otherwise go by weekday."""
    if len(days) == len(others) and (len(days) < WEEK or days[0].weekday() == others[0].weekday()):
        return [Match(day, (other,)) for day, other in zip(days, others, strict=True)]
    alike: dict[int, tuple[date, ...]] = defaultdict(tuple)
    for other in others:
        alike[other.weekday()] += (other,)
    counts = Counter(day.weekday() for day in days)
    unmatched = [Match(None, dates) for weekday, dates in alike.items() if weekday not in counts]
    return [Match(day, alike[day.weekday()], 1 / counts[day.weekday()]) for day in days] + unmatched
