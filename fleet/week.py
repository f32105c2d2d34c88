"""A week's opening hours, and their text: "Mon-Fri 06:00-12:00, 14:00-18:00; Sun closed"."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise

from django.core.exceptions import ValidationError

from portal.clock import DAY, format_clock, parse_clock

Period = tuple[int, int]  # minutes from its weekday's midnight; it may close on the next day
# By weekday, from Monday's 0. A day with no periods is closed; one left out has the everyday hours.
Week = Mapping[int, Sequence[Period]]

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MAX_PERIODS = 5  # a day; so the days ahead stay within the planner's 50 windows
MAX_TEXT = 1000
ALL_DAY = (0, DAY)
EXAMPLE = "Mon-Fri 06:00-12:00, 14:00-18:00; Sun closed"

_CLOSED = ("closed", "off", "shut")
_ALL_DAY = ("all day", "24h", "24 h", "24 hours")
_GROUPS = {"daily": range(7), "weekdays": range(5), "weekend": (5, 6), "weekends": (5, 6)}
_RANGE = re.compile(r"[-–—]|\bto\b", re.IGNORECASE)
_HOURS_BEGIN = re.compile(rf"\d|\b(?:{'|'.join(_CLOSED)}|all day)\b", re.IGNORECASE)


def parse_week(text: str) -> dict[int, list[Period]]:
    """Raises ValidationError. Empty text gives no weekday hours of its own."""
    if len(text) > MAX_TEXT:
        raise ValidationError(f"A week's hours take at most {MAX_TEXT:,} characters.")
    week: dict[int, list[Period]] = {}
    for part in filter(None, map(str.strip, re.split(r"[;\n]", text))):
        hours = _HOURS_BEGIN.search(part)
        if not hours or not hours.start():
            raise ValidationError(f"“{part}” needs days and then hours, like {EXAMPLE}.")
        for weekday in _parse_days(part[: hours.start()]):
            if weekday in week:
                raise ValidationError(
                    f"{WEEKDAYS[weekday]} is given twice. Put commas between a day's periods."
                )
            week[weekday] = parse_periods(part[hours.start() :])
    return dict(sorted(week.items()))


def parse_periods(text: str) -> list[Period]:
    """Read one day's hours: "06:00-12:00, 14:00-18:00", "all day" or "closed"."""
    words = " ".join(text.lower().split())
    if words in _CLOSED:
        return []
    if words in _ALL_DAY:
        return [ALL_DAY]
    periods = []
    for part in text.split(","):
        ends = _RANGE.split(part)
        if len(ends) != 2 or not all(end.strip() for end in ends):
            raise ValidationError(f"“{part.strip()}” is not a period. Write it like 06:00-12:00.")
        opens, closes = (parse_clock(end.strip()) for end in ends)
        periods.append((opens, closes))
    return checked_periods(periods)


def checked_periods(periods: Iterable[Period]) -> list[Period]:
    """Return one day's periods in order. One that closes by its opening time runs past midnight."""
    found = sorted((opens, closes + DAY * (closes <= opens)) for opens, closes in periods)
    if len(found) > MAX_PERIODS:
        raise ValidationError(f"A day has at most {MAX_PERIODS} periods.")
    for opens, closes in found:
        if opens >= DAY:
            raise ValidationError("A period opens before 24:00. Give a later one to the next day.")
        if closes > opens + DAY:
            raise ValidationError("A period lasts at most 24 hours.")
    for first, second in pairwise(found):
        if second[0] < first[1]:
            raise ValidationError(
                f"{format_periods([first])} and {format_periods([second])} overlap."
            )
    return found


def _parse_days(text: str) -> list[int]:
    days: list[int] = []
    for part in re.split(r"[,&]|\band\b", text.strip().removesuffix(":")):
        ends = _RANGE.split(part)
        if group := _GROUPS.get(part.strip().lower()):
            days += group
        elif len(ends) > 2:
            raise ValidationError(f"“{part.strip()}” is not a range of days, like Mon-Fri.")
        else:
            first, last = _weekday(ends[0]), _weekday(ends[-1])
            days += [(first + step) % 7 for step in range((last - first) % 7 + 1)]
    return days


def _weekday(text: str) -> int:
    start = text.strip().removesuffix(".").lower()
    for weekday, name in enumerate(WEEKDAYS):
        if len(start) >= 2 and name.lower().startswith(start):
            return weekday
    raise ValidationError(f"“{text.strip()}” is not a weekday. Write it like Mon or Mon-Fri.")


def format_periods(periods: Sequence[Period]) -> str:
    def closing(minutes: int) -> str:
        return "24:00" if minutes == DAY else format_clock(minutes % DAY)

    spans = (f"{format_clock(opens)}-{closing(closes)}" for opens, closes in periods)
    return ", ".join(spans) or "closed"


def format_week(week: Week) -> str:
    parts = []
    for hours, run in groupby(range(7), lambda day: day in week and format_periods(week[day])):
        if hours:
            first, *rest = (WEEKDAYS[day][:3] for day in run)
            parts.append(f"{'-'.join([first, *rest[-1:]])} {hours}")
    return "; ".join(parts)
