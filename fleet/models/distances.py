from collections.abc import Collection

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from accounts.audit import Record
from fleet.models.base import between, in_range
from fleet.models.sites import Depot, Site
from portal.figures import plain

LONGEST = 100_000


class Distance(Record):
    """The road from one site to another, as entered or imported. Each direction is a row."""

    origin = models.ForeignKey(
        Site, models.CASCADE, related_name="+", verbose_name="from", db_index=False
    )
    destination = models.ForeignKey(Site, models.CASCADE, related_name="+", verbose_name="to")
    km = models.FloatField(null=True, blank=True, validators=between(0, LONGEST))  # None: no road
    minutes = models.FloatField(
        null=True,
        blank=True,
        validators=between(0, LONGEST),
        help_text="Empty works it out from the average speed.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["origin", "destination"],
                name="distance_once",
                violation_error_message="This distance is entered already. Edit it from the list.",
            ),
            models.CheckConstraint(
                name="distance_between_two_sites",
                condition=~Q(origin=F("destination")),
                violation_error_message="Choose two different sites.",
            ),
            models.CheckConstraint(
                name="distance_no_minutes_without_a_road",
                condition=Q(km__isnull=False) | Q(minutes__isnull=True),
                violation_error_message="Where there is no road, leave the minutes empty.",
            ),
            in_range("distance", "km", 0, LONGEST),
            in_range("distance", "minutes", 0, LONGEST),
        ]

    def __str__(self) -> str:
        return f"{self.origin.code} → {self.destination.code}"

    def get_absolute_url(self) -> str:
        return reverse("distance-edit", args=[self.pk])

    @classmethod
    def within(cls, depot_ids: Collection[int]) -> Q:
        """One end may be a terminal that serves these depots."""
        own = Site.objects.filter(Site.within(depot_ids))
        ends = Site.objects.filter(Site.within(depot_ids) | Depot.open_to(depot_ids))
        return Q(origin__in=ends, destination__in=ends) & (
            Q(origin__in=own) | Q(destination__in=own)
        )

    def describe(self) -> dict[str, str]:
        return {
            "From": self.origin.code,
            "To": self.destination.code,
            "Km": "no road" if self.km is None else plain(self.km),
            "Minutes": plain(self.minutes),
        }
