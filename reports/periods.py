"""Stretches of dates, and how they divide into days, weeks and months."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import models
from django.utils.dateformat import format as format_date

ONE_DAY = timedelta(days=1)


class Grain(models.TextChoices):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def first_day(day: date, grain: str) -> date:
    """Return where the day's week or month begins. Weeks begin on Monday."""
    if grain == Grain.MONTH:
        return day.replace(day=1)
    return day - timedelta(days=day.weekday()) if grain == Grain.WEEK else day


@dataclass(frozen=True)
class Period:
    """Both ends are included."""

    start: date
    end: date

    def __str__(self) -> str:
        if self.days == 1:
            return format_date(self.start, "D j M Y")
        if self.whole_months == 1:
            return format_date(self.start, "F Y")
        opening = "j M" if self.start.year == self.end.year else "j M Y"
        return f"{format_date(self.start, opening)} – {format_date(self.end, 'j M Y')}"

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    @property
    def dates(self) -> list[date]:
        return [self.start + timedelta(offset) for offset in range(self.days)]

    @property
    def whole_months(self) -> int:
        """How many calendar months this is exactly, or 0."""
        after = self.end + ONE_DAY
        if self.start.day != 1 or after.day != 1:
            return 0
        return (after.year - self.start.year) * 12 + after.month - self.start.month

    @property
    def whole_months_within(self) -> "Period | None":
        start = add_months((self.start - ONE_DAY).replace(day=1), 1)
        after = (self.end + ONE_DAY).replace(day=1)
        return Period(start, after - ONE_DAY) if start < after else None

    @property
    def previous(self) -> "Period":
        """As many calendar months just before, or else as many days."""
        months = self.whole_months
        start = add_months(self.start, -months) if months else self.start - timedelta(self.days)
        return Period(start, self.start - ONE_DAY)

    def counterpart(self, earlier: date) -> date:
        """Return the date in this period that a date of the previous one is compared with."""
        months = self.whole_months
        return add_months(earlier, months) if months else earlier + timedelta(self.days)

    def split(self, grain: str) -> dict[date, "Period"]:
        """Return the parts by their `first_day`. The first and last may be cut short."""
        parts: dict[date, Period] = {}
        for day in self.dates:
            key = first_day(day, grain)
            parts[key] = Period(parts[key].start if key in parts else day, day)
        return parts
