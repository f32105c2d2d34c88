from django.db import models
from django.db.models import Q

from accounts.scoping import Scoped
from deliveries.models import DriverDay
from fleet.models import Depot, Tanker


class Tally(Scoped):
    """A driver's day's deliveries added up, and written again whenever they change.

    Adding up years of deliveries themselves would take History seconds.
    """

    day = models.OneToOneField(DriverDay, models.CASCADE, related_name="+")
    date = models.DateField()
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="+", db_index=False)
    tanker = models.ForeignKey(Tanker, models.PROTECT, related_name="+", db_index=False)
    records = models.PositiveIntegerField()
    due_litres = models.PositiveIntegerField()
    delivered_litres = models.PositiveIntegerField()
    short_litres = models.PositiveIntegerField()
    failed_stops = models.PositiveIntegerField()
    # Some were of stops that a replan had taken away. Approval can mend that, but never cause it.
    was_off_plan = models.BooleanField()

    class Meta:
        verbose_name_plural = "tallies"
        indexes = [
            models.Index(fields=["date", "depot"], name="tally_by_date"),
            models.Index(fields=["date"], condition=Q(was_off_plan=True), name="tally_off_plan"),
        ]

    def __str__(self) -> str:
        return f"Tally of day {self.day_id}"
