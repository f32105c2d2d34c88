"""What a dispatcher knows of the coming days, and readings cannot show."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from accounts.audit import Record
from fleet.models import Depot, Product, Station
from fleet.models.base import between, in_range
from fleet.week import WEEKDAYS

LEAST_PERCENT, MOST_PERCENT = -100, 1000


class SalesChange(Record):
    """Raises or lowers forecasts for some days. Where several apply, the narrowest counts."""

    depot = models.ForeignKey(Depot, models.PROTECT, related_name="+")
    station = models.ForeignKey(
        Station,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty is every station of the depot.",
    )
    product = models.ForeignKey(
        Product,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty is every product.",
    )
    first_day = models.DateField()
    last_day = models.DateField()
    percent = models.SmallIntegerField(
        "change in sales (%)",
        validators=between(LEAST_PERCENT, MOST_PERCENT),
        help_text="30 raises the forecast by 30%. -100 is a station that is shut.",
    )
    note = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["first_day", "id"]
        constraints = [
            in_range("sales_change", "percent", LEAST_PERCENT, MOST_PERCENT),
            models.CheckConstraint(
                name="sales_change_starts_first",
                condition=Q(first_day__lte=F("last_day")),
                violation_error_message="It ends before it starts.",
            ),
        ]

    def __str__(self) -> str:
        return f"Sales {self.percent:+}% from {self.first_day.day} {self.first_day:%b %Y}"

    def get_absolute_url(self) -> str:
        return reverse("saleschange-edit", args=[self.pk])

    def clean(self) -> None:
        if self.station and self.depot_id and self.station.depot_id != self.depot_id:
            raise ValidationError({"station": "This station belongs to another depot."})

    def describe(self) -> dict[str, str]:
        return {
            "Depot": self.depot.code,
            "Station": self.station.code if self.station else "",
            "Product": self.product.code if self.product else "",
            "First day": self.first_day.isoformat(),
            "Last day": self.last_day.isoformat(),
            "Change in sales": f"{self.percent:+}%",
            "Note": self.note,
        }


class DayOff(Record):
    """A date, or a day of every week, on which a depot makes no deliveries."""

    depot = models.ForeignKey(Depot, models.PROTECT, related_name="+")
    date = models.DateField(null=True, blank=True)
    weekday = models.PositiveSmallIntegerField(
        "every", null=True, blank=True, choices=list(enumerate(WEEKDAYS))
    )
    note = models.CharField(max_length=200, blank=True)

    class Meta:
        verbose_name_plural = "days off"
        ordering = ["depot_id", "id"]
        constraints = [
            models.CheckConstraint(
                name="day_off_date_or_weekday",
                condition=Q(date__isnull=False, weekday__isnull=True)
                | Q(date__isnull=True, weekday__isnull=False, weekday__lte=6),
                violation_error_message="Give a date or a weekday, but not both.",
            ),
            *(
                models.UniqueConstraint(
                    fields=["depot", field],
                    name=f"day_off_{field}_once",
                    violation_error_message="The depot already has this day off.",
                )
                for field in ("date", "weekday")
            ),
        ]

    def __str__(self) -> str:
        return f"{self.when} off"

    def get_absolute_url(self) -> str:
        return reverse("dayoff-edit", args=[self.pk])

    @property
    def when(self) -> str:
        if self.date:
            return f"{self.date.day} {self.date:%b %Y}"
        return "" if self.weekday is None else f"{WEEKDAYS[self.weekday]}s"

    def describe(self) -> dict[str, str]:
        return {"Depot": self.depot.code, "Day": self.when, "Note": self.note}
