import datetime

from django.db import models
from django.db.models import Q

from accounts.scoping import Scoped
from fleet.models.tankers import Tanker
from portal.clock import in_order


class OffRoad(Scoped):
    """Dates for which a tanker is not planned. Both ends count, and periods may overlap."""

    depot_lookup = "tanker__depot"

    tanker = models.ForeignKey(Tanker, models.CASCADE, related_name="off_road", db_index=False)
    first_day = models.DateField()
    last_day = models.DateField(null=True, blank=True, help_text="Empty is until further notice.")
    reason = models.CharField(max_length=100, blank=True)

    class Meta:
        verbose_name = "time off the road"
        verbose_name_plural = "times off the road"
        ordering = ["first_day"]
        constraints = [
            models.UniqueConstraint(fields=["tanker", "first_day"], name="off_road_once"),
            in_order("off_road_starts_first", "first_day", "last_day", "It ends before it starts."),
        ]

    def __str__(self) -> str:
        return f"{self.dates} ({self.reason})" if self.reason else self.dates

    @classmethod
    def on(cls, date: datetime.date) -> "models.QuerySet[OffRoad]":
        return cls.objects.filter(Q(last_day=None) | Q(last_day__gte=date), first_day__lte=date)

    @property
    def dates(self) -> str:
        first, last = (day and f"{day.day} {day:%b %Y}" for day in (self.first_day, self.last_day))
        if last is None:
            return f"from {first}"
        return str(first) if first == last else f"{first} – {last}"
