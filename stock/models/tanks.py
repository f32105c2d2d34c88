from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from accounts.audit import Record
from fleet.models import Product, Station
from fleet.models.base import between, in_range, validate_code
from portal import company
from portal.figures import grouped, litres, yes_or_no

MOST_LITRES = 1_000_000
USUAL_SAFE_FILL = 0.95  # of capacity


def usual_safe_fill(capacity: int) -> int:
    return max(int(USUAL_SAFE_FILL * capacity), 1)


class Tank(Record):
    """A station's tank whose stock the company looks after. It is retired, never deleted."""

    depot_lookup = "station__depot"

    station = models.ForeignKey(Station, models.PROTECT, related_name="tanks")
    code = models.CharField(
        "tank", max_length=40, validators=[validate_code], help_text="Its number on the gauge."
    )
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    capacity = models.PositiveIntegerField("capacity (L)", validators=between(1, MOST_LITRES))
    safe_fill = models.PositiveIntegerField(
        "safe fill (L)",
        blank=True,
        validators=between(1, MOST_LITRES),
        help_text="The most that it may hold. Empty is 95% of its capacity.",
    )
    heel = models.PositiveIntegerField(
        "heel (L)",
        default=0,
        validators=between(0, MOST_LITRES),
        help_text="What the pumps cannot draw.",
    )
    daily_litres = models.PositiveIntegerField(
        "daily sales (L)",
        null=True,
        blank=True,
        validators=between(0, MOST_LITRES),
        help_text="The forecast starts from this, until readings show better.",
    )
    min_drop_litres = models.PositiveIntegerField(
        "least drop (L)",
        default=1000,
        validators=between(0, MOST_LITRES),
        help_text="Smaller top-ups are not proposed.",
    )
    counts_from = models.DateTimeField(
        "readings count from",
        null=True,
        blank=True,
        help_text="The forecast leaves out earlier readings. A change of product sets this.",
    )
    retired = models.BooleanField(
        default=False, help_text="Left out of forecasts and proposals. Its readings are kept."
    )

    class Meta:
        ordering = ["station_id", "id"]
        constraints = [
            models.UniqueConstraint(
                "station",
                Lower("code"),
                name="tank_code_once",
                violation_error_message="This station already has that tank, perhaps retired.",
            ),
            models.CheckConstraint(name="tank_code_given", condition=~Q(code="")),
            in_range("tank", "capacity", 1, MOST_LITRES),
            models.CheckConstraint(
                name="tank_safe_fill_fits",
                condition=Q(safe_fill__lte=F("capacity")),
                violation_error_message="The safe fill is more than the capacity.",
            ),
            models.CheckConstraint(
                name="tank_heel_under_safe_fill",
                condition=Q(heel__lt=F("safe_fill")),
                violation_error_message="The heel must be under the safe fill.",
            ),
        ]

    def __str__(self) -> str:
        return f"Tank {self.code} at {self.station.label}"

    def get_absolute_url(self) -> str:
        return reverse("tank-edit", args=[self.pk])

    def clean(self) -> None:
        if self.safe_fill is None and self.capacity:
            self.safe_fill = usual_safe_fill(self.capacity)
        if self.pk and self.readings.exists():
            stored = Tank.objects.get(pk=self.pk)
            if self.station_id != stored.station_id:
                raise ValidationError("A tank with readings stays at its station. Retire it.")
            if self.product_id != stored.product_id and self.counts_from == stored.counts_from:
                self.start_afresh()

    def start_afresh(self) -> None:
        """The levels and sales of its old product say nothing of the new one."""
        self.counts_from = timezone.now().replace(second=0, microsecond=0)

    def describe(self) -> dict[str, str]:
        since = self.counts_from and self.counts_from.astimezone(company.time_zone())
        return {
            "Station": self.station.code,
            "Tank": self.code,
            "Product": self.product.code,
            "Capacity": litres(self.capacity),
            "Safe fill": litres(self.safe_fill),
            "Heel": litres(self.heel),
            "Daily sales": grouped(self.daily_litres),
            "Least drop": litres(self.min_drop_litres),
            "Readings count from": f"{since.day} {since:%b %Y %H:%M}" if since else "",
            "Retired": yes_or_no(self.retired),
        }
