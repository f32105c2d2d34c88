from collections.abc import Sequence
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from accounts.audit import Record
from fleet.models import Product, Station, Tanker
from fleet.models.base import between, in_range
from fleet.week import WEEKDAYS
from orders.guards import move_guards
from orders.lines import Line, span_of
from orders.windows import OpenSpan, Span, delivery_windows
from portal.clock import DAY, ClockField, format_span, in_order, past_midnight
from portal.figures import grouped, plain, yes_or_no

MAX_LINE_LITRES = 1_000_000
MAX_LITRE_VALUE = 1_000_000
VALUE_PLACES = 6  # the decimals of a litre's value
MAX_PRIZE = 1_000_000_000
BACKWARDS = "The most litres are fewer than the least."
# The orders for which `Order.is_flexible` holds.
FLEXIBLE = (
    Q(prize__isnull=False)
    | Q(min_drop_litres__gt=0)
    | Q(lines__max_litres__isnull=False)
    | Q(lines__litre_value__gt=0)
)


class Priority(models.TextChoices):
    HIGH = "high"
    NORMAL = "normal"
    LOW = "low"


class Order(Record):
    """What one station needs on one day. It is cancelled, never deleted."""

    depot_lookup = "station__depot"
    _as_read: tuple[Any, ...] = ()  # its date and station

    date = models.DateField()
    station = models.ForeignKey(Station, models.PROTECT, related_name="orders")
    reference = models.CharField(
        max_length=80, blank=True, help_text="Tells a station's orders for one day apart."
    )
    earliest = ClockField(null=True, blank=True, help_text="When unloading may start.")
    latest = ClockField(null=True, blank=True, help_text="May be past midnight.")
    service_minutes = models.PositiveSmallIntegerField(
        "unloading minutes",
        null=True,
        blank=True,
        validators=between(0, DAY),
        help_text="Empty uses the station's.",
    )
    priority = models.CharField(max_length=10, choices=Priority.choices, default=Priority.NORMAL)
    may_split = models.BooleanField(
        default=False,
        help_text="Deliver it over several stops, where that lets the plan serve more.",
    )
    tankers = models.ManyToManyField(
        Tanker,
        blank=True,
        related_name="+",
        verbose_name="only these tankers",
        help_text="Choose none to allow any.",
    )
    min_drop_litres = models.PositiveIntegerField(
        "least drop (L)",
        default=0,
        validators=between(0, MAX_LINE_LITRES),
        help_text="A product is topped up only if its drop then comes to this much.",
    )
    prize = models.DecimalField(
        "worth of a visit",
        max_digits=12,
        decimal_places=2,
        null=True,
        blank=True,
        validators=between(0, MAX_PRIZE),
        help_text="Any figure, even 0, makes the order optional. Empty means that it must go.",
    )
    proposed = models.BooleanField(
        default=False, help_text="Made by Propose orders. It is never copied to another day."
    )
    reason = models.CharField(max_length=500, blank=True, help_text="Why it was proposed.")
    note = models.CharField(max_length=300, blank=True)
    one_off = models.BooleanField(
        "one-off", default=False, help_text="Left out when this day's orders are copied to another."
    )
    cancelled = models.BooleanField(default=False, help_text="Left out of new plans.")

    class Meta:
        ordering = ["date", "id"]
        indexes = [models.Index(fields=["date"], name="order_by_date")]
        constraints = [
            models.UniqueConstraint(
                fields=["date", "station", "reference"],
                condition=Q(cancelled=False),
                name="order_reference_once",
                violation_error_message="This station already has an order for this day. "
                "Edit that one, or give this one a reference of its own.",
            ),
            models.CheckConstraint(
                name="order_priority_known", condition=Q(priority__in=Priority.values)
            ),
            in_order(
                "order_window_starts_first", "earliest", "latest", "It ends before it starts."
            ),
            in_range("order", "min_drop_litres", 0, MAX_LINE_LITRES),
            in_range("order", "prize", 0, MAX_PRIZE),
        ]

    def __str__(self) -> str:
        reference = f" ({self.reference})" if self.reference else ""
        return f"for {self.station.label} on {self.date.day} {self.date:%b %Y}{reference}"

    def get_absolute_url(self) -> str:
        return reverse("order-edit", args=[self.pk])

    @classmethod
    def from_db(cls, *args: Any, **kwargs: Any) -> Self:
        order = super().from_db(*args, **kwargs)
        order._as_read = vars(order).get("date"), vars(order).get("station_id")
        return order

    def clean(self) -> None:
        self.latest = past_midnight(self.earliest, self.latest)
        if self.station_id and self.date and not self.cancelled and self.is_shut_out():
            raise ValidationError(self.closed_reason())
        if self.pk and (self.date, self.station_id) != self._as_read:
            for guard in move_guards:
                guard(self)

    def allowed_starts(self, shifts: Sequence[OpenSpan] = ()) -> list[Span]:
        """Return when unloading may start, in clock minutes. `shifts` are the day's tankers'."""
        return delivery_windows((self.earliest, self.latest), self.station, self.date, shifts)

    def is_shut_out(self, shifts: Sequence[OpenSpan] | None = None) -> bool:
        """Whether the station is shut throughout, even for its depot's night shifts.

        Give `shifts` to save looking them up for each of many orders.
        """
        if self.allowed_starts():
            return False
        if shifts is None:
            tankers = Tanker.objects.filter(depot=self.station.depot_id, retired=False)
            shifts = [shift for tanker in tankers for shift in tanker.shifts]
        return not self.allowed_starts(shifts)

    def closed_reason(self) -> str:
        if not self.window:
            return f"{self.station.label} is closed on {WEEKDAYS[self.date.weekday()]}s."
        return (
            f"The window ({self.window}) is outside the opening hours of "
            f"{self.station.label} ({self.station.all_hours})."
        )

    @property
    def window(self) -> str:
        return format_span(self.earliest, self.latest)

    @property
    def is_optional(self) -> bool:
        return self.prize is not None

    @property
    def total_litres(self) -> int:
        """The least that it gets if it is served."""
        return sum(line.litres for line in self.lines.all())

    @property
    def most_litres(self) -> int:
        return sum(line.most for line in self.lines.all())

    @property
    def span(self) -> str:
        return span_of(self.total_litres, self.most_litres)

    @property
    def is_flexible(self) -> bool:
        """Whether it says anything beyond exact litres that must go."""
        has_extras = any(line.max_litres or line.litre_value for line in self.lines.all())
        return has_extras or self.is_optional or bool(self.min_drop_litres)

    def describe(self) -> dict[str, str]:
        lines = {line.product.code: line.asked for line in self.lines.all()}
        return {
            "Date": self.date.isoformat(),
            "Station": self.station.code,
            "Reference": self.reference,
            **{f"Litres of {code}": str(line) for code, line in lines.items()},
            **{
                f"Value of a litre of {code}": plain(line.litre_value)
                for code, line in lines.items()
                if line.litre_value
            },
            "Least drop (L)": grouped(self.min_drop_litres or None),
            "Optional, with a visit worth": plain(self.prize),
            "Proposed": "yes" if self.proposed else "",
            "Reason": self.reason,
            "Window": self.window,
            "Unloading minutes": grouped(self.service_minutes),
            "Priority": str(self.priority),
            "May split": yes_or_no(self.may_split),
            "Only these tankers": ", ".join(tanker.code for tanker in self.tankers.all()),
            "Note": self.note,
            "One-off": yes_or_no(self.one_off),
            "Cancelled": yes_or_no(self.cancelled),
        }


class OrderLine(models.Model):
    order = models.ForeignKey(Order, models.CASCADE, related_name="lines", db_index=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    litres = models.PositiveIntegerField(validators=between(0, MAX_LINE_LITRES))
    max_litres = models.PositiveIntegerField(
        "most litres",
        null=True,
        blank=True,
        validators=between(1, MAX_LINE_LITRES),
        help_text="Lets the plan top it up to this. Empty means exactly the litres.",
    )
    litre_value = models.DecimalField(
        "value of a litre",
        max_digits=13,
        decimal_places=VALUE_PLACES,
        default=0,
        validators=between(0, MAX_LITRE_VALUE),
        help_text="What each litre delivered today saves later.",
    )

    class Meta:
        ordering = ["product_id"]
        constraints = [
            models.UniqueConstraint(fields=["order", "product"], name="order_line_once"),
            in_range("order_line", "litres", 0, MAX_LINE_LITRES),
            in_range("order_line", "max_litres", 1, MAX_LINE_LITRES),
            in_range("order_line", "litre_value", 0, MAX_LITRE_VALUE),
            models.CheckConstraint(
                name="order_line_least_first",
                condition=Q(max_litres__isnull=True) | Q(max_litres__gte=F("litres")),
                violation_error_message=BACKWARDS,
            ),
            models.CheckConstraint(
                name="order_line_asks_for_some",
                condition=Q(litres__gt=0) | Q(max_litres__isnull=False),
                violation_error_message="Give the litres, or the most litres.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.product} {self.asked} L"

    @property
    def asked(self) -> Line:
        return Line.of(Line(self.litres, self.max_litres, self.litre_value))

    @property
    def most(self) -> int:
        return self.max_litres or self.litres
