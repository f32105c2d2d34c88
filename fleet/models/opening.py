from django.db import models
from django.db.models import F, Q

from fleet.models.base import in_range
from fleet.models.sites import Site
from fleet.week import WEEKDAYS, format_week
from portal.clock import DAY, ClockField


class OpeningPeriod(models.Model):
    """Part of a weekday's own hours, which replace the everyday ones. With no times: closed."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="opening_periods", db_index=False)
    weekday = models.PositiveSmallIntegerField(choices=list(enumerate(WEEKDAYS)))
    opens = ClockField(null=True, blank=True)
    closes = ClockField(null=True, blank=True)

    class Meta:
        ordering = ["weekday", "opens"]
        constraints = [
            models.UniqueConstraint(fields=["site", "weekday", "opens"], name="period_once"),
            in_range("period", "weekday", 0, 6),
            models.CheckConstraint(
                name="period_closed_or_within_a_day",
                condition=Q(opens__isnull=True, closes__isnull=True)
                | Q(
                    opens__isnull=False,
                    closes__isnull=False,
                    opens__lt=DAY,
                    closes__gt=F("opens"),
                    closes__lte=F("opens") + DAY,
                ),
            ),
        ]

    def __str__(self) -> str:
        return format_week({self.weekday: self.periods})

    @property
    def periods(self) -> list[tuple[int, int]]:
        return [] if self.opens is None or self.closes is None else [(self.opens, self.closes)]
