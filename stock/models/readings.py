from django.db import models
from django.db.models import Q

from accounts.models import User
from accounts.scoping import Scoped
from fleet.models.base import between, in_range
from stock.models.tanks import Tank

MOST_READ_LITRES = 10_000_000
# Few readings are marked. A query must say so in just this way, for SQLite to use their index.
MARKED = Q(flag__gt="") | Q(ruling__gt="")


class Source(models.TextChoices):
    DIP = "dip", "Typed in"
    SHEET = "sheet", "Spreadsheet"
    GAUGE = "gauge", "Gauge report"
    DRIVER = "driver", "Driver"
    API = "api", "API"


class Flag(models.TextChoices):
    """Why the forecast does not believe a reading. The names are those of `sifting.Flag`."""

    FALSE_ZERO = "false_zero", "A false zero"
    OVER_CAPACITY = "over_capacity", "Above the tank's capacity"
    RISE = "rise", "A rise with no delivery"
    DIP = "dip", "A fall that the next reading takes back"


class Ruling(models.TextChoices):
    """A dispatcher's word on a reading, which outranks any flag."""

    RIGHT = "right", "Confirmed as right"
    WRONG = "wrong", "Struck out"


class Reading(Scoped):
    """Write these through `stock.recording`, which keeps flags and forecasts in step."""

    depot_lookup = "tank__station__depot"

    tank = models.ForeignKey(Tank, models.PROTECT, related_name="readings", db_index=False)
    taken_at = models.DateTimeField()
    litres = models.PositiveIntegerField(validators=between(0, MOST_READ_LITRES))
    source = models.CharField(max_length=10, choices=Source.choices)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    flag = models.CharField(max_length=15, choices=Flag.choices, blank=True)
    ruling = models.CharField(max_length=5, choices=Ruling.choices, blank=True)

    class Meta:
        ordering = ["tank_id", "taken_at"]
        constraints = [
            models.UniqueConstraint(fields=["tank", "taken_at"], name="reading_once"),
            in_range("reading", "litres", 0, MOST_READ_LITRES),
        ]
        indexes = [models.Index(fields=["taken_at"], condition=MARKED, name="reading_marked")]

    def __str__(self) -> str:
        return f"Reading {self.pk}"

    @property
    def is_believed(self) -> bool:
        return not self.flag and self.ruling != Ruling.WRONG
