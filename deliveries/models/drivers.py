from typing import Any, Self

from django.db import models
from django.db.models import Q
from django.urls import reverse

from accounts.scoping import Scoped
from fleet.models import Depot, Tanker
from fleet.models.base import Coded, code_constraints
from planning.models import Trip
from planning.models.plans import shift_label


class Driver(Coded):
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="drivers")
    phone = models.CharField(max_length=40, blank=True)

    class Meta:
        ordering = ["code"]
        constraints = code_constraints("driver", "Another driver")

    def describe(self) -> dict[str, str]:
        return super().describe() | {"Depot": self.depot.code, "Phone": self.phone}


class DriverDay(Scoped):
    """One shift of a tanker on one date, whichever plan is in force.

    Its row is made by the first write, so pages also work with unsaved ones.
    """

    date = models.DateField()
    depot = models.ForeignKey(Depot, models.PROTECT, related_name="+", db_index=False)
    tanker = models.ForeignKey(Tanker, models.PROTECT, related_name="+", db_index=False)
    shift = models.PositiveSmallIntegerField(default=1)
    driver = models.ForeignKey(Driver, models.PROTECT, null=True, blank=True, related_name="days")
    link_number = models.PositiveIntegerField(default=0)  # raising it revokes the links so far

    class Meta:
        verbose_name = "driver's day"
        verbose_name_plural = "drivers' days"
        ordering = ["-date", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["date", "depot", "tanker", "shift"], name="driver_day_once"
            ),
            models.CheckConstraint(name="driver_day_shift_known", condition=Q(shift__in=[1, 2])),
        ]

    def __str__(self) -> str:
        return f"{self.label} on {self.date.day} {self.date:%b %Y}"

    def get_absolute_url(self) -> str:
        return reverse("driver-day", args=list(self.identity.values()))

    @classmethod
    def find(cls, **identity: object) -> Self:
        """Return the stored day, or an unsaved one."""
        return cls.objects.filter(**identity).first() or cls(**identity)

    @classmethod
    def of(cls, trip: Trip) -> Self:
        return cls.find(
            date=trip.plan.date, depot_id=trip.depot_id, tanker_id=trip.tanker_id, shift=trip.shift
        )

    @property
    def identity(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("date", "depot_id", "tanker_id", "shift")}

    @property
    def label(self) -> str:
        return shift_label(self.tanker.code, self.shift)

    def held(self) -> Self:
        """Return the row, made if need be, and hold it until the transaction ends."""
        return type(self).objects.select_for_update(no_key=True).get_or_create(**self.identity)[0]

    def trips(self) -> "models.QuerySet[Trip]":
        """Its trips in every plan that is, or once was, approved."""
        return Trip.objects.filter(
            plan__date=self.date,
            plan__approved_at__isnull=False,
            depot=self.depot_id,
            tanker=self.tanker_id,
            shift=self.shift,
        )
