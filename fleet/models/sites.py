from collections.abc import Collection
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q

from accounts.models import User
from accounts.scoping import ADMINISTRATORS, Row, ScopedQuerySet
from fleet.models.base import Coded, between, code_constraints, in_range
from fleet.models.products import Product
from fleet.week import Period, format_week
from portal.clock import DAY, ClockField, format_span, in_order, past_midnight
from portal.figures import litres, plain


class Site(Coded):
    """A depot or a station. One table, because they share their codes and their roads."""

    class Kind(models.TextChoices):
        DEPOT = "depot"
        STATION = "station"

    class Fuel(models.TextChoices):
        ALL = "all", "Every product"
        LISTED = "listed", "Only some products"
        NONE = "none", "None: it is a garage"

    own_kind: ClassVar[Kind | None] = None

    kind = models.CharField(max_length=10, choices=Kind.choices, editable=False)
    address = models.CharField(max_length=300, blank=True)
    lat = models.FloatField("latitude", null=True, blank=True, validators=between(-90, 90))
    lon = models.FloatField("longitude", null=True, blank=True, validators=between(-180, 180))
    note = models.TextField(max_length=2000, blank=True)
    opens = ClockField(null=True, blank=True)
    closes = ClockField(
        null=True, blank=True, help_text="Unloading starts by then. May be past midnight."
    )

    loading_minutes = models.PositiveSmallIntegerField(
        default=0, validators=between(0, DAY), help_text="Before each trip."
    )
    fuel = models.CharField(
        max_length=10, choices=Fuel.choices, default=Fuel.ALL, db_default=Fuel.ALL
    )
    products = models.ManyToManyField(Product, blank=True, related_name="+")
    serves: "models.ManyToManyField[Depot, Any]" = models.ManyToManyField(
        "Depot",
        blank=True,
        related_name="terminals",
        help_text="Other depots whose tankers may load here.",
    )

    depot = models.ForeignKey(
        "Depot", models.PROTECT, null=True, related_name="stations", verbose_name="home depot"
    )
    service_minutes = models.PositiveSmallIntegerField(
        "unloading minutes", default=0, validators=between(0, DAY), help_text="For each stop."
    )
    max_tanker_litres = models.PositiveIntegerField(
        "largest tanker (L)",
        null=True,
        blank=True,
        validators=between(1, 10_000_000),
        help_text="Larger tankers cannot get in. Empty allows any.",
    )

    class Meta:
        ordering = ["code"]
        constraints = [
            *code_constraints("site", "Another depot or station"),
            models.CheckConstraint(
                name="site_only_stations_have_a_depot",
                condition=Q(kind="depot", depot__isnull=True)
                | Q(kind="station", depot__isnull=False),
            ),
            models.CheckConstraint(
                name="site_both_coordinates_or_neither",
                condition=Q(lat__isnull=True, lon__isnull=True)
                | Q(lat__isnull=False, lon__isnull=False),
                violation_error_message="Give both latitude and longitude, or neither.",
            ),
            models.CheckConstraint(
                name="site_fuel_known", condition=Q(fuel__in=["all", "listed", "none"])
            ),
            in_range("site", "lat", -90, 90),
            in_range("site", "lon", -180, 180),
            in_range("site", "max_tanker_litres", 1, 10_000_000),
            in_order("site_opens_first", "opens", "closes", "It closes before it opens."),
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        if self.own_kind and not args:  # rows read from the database come as positional values
            kwargs.setdefault("kind", self.own_kind)
        super().__init__(*args, **kwargs)

    @classmethod
    def within(cls, depot_ids: Collection[int]) -> Q:
        return Q(pk__in=depot_ids) | Q(depot__in=depot_ids)

    @property
    def coordinates(self) -> str:
        return "" if self.lat is None else f"{plain(self.lat)}, {plain(self.lon)}"

    def clean(self) -> None:
        self.closes = past_midnight(self.opens, self.closes)

    @property
    def hours(self) -> str:
        """The everyday hours."""
        return format_span(self.opens, self.closes)

    @property
    def week(self) -> dict[int, list[Period]]:
        """The weekdays that have hours of their own. Prefetch `opening_periods` for many sites."""
        week: dict[int, list[Period]] = {}
        for row in self.opening_periods.all() if self.pk else ():
            week.setdefault(row.weekday, []).extend(row.periods)
        return week

    @property
    def weekday_hours(self) -> str:
        return format_week(self.week)

    @property
    def all_hours(self) -> str:
        week = self.week
        if not week:
            return self.hours
        rest = f"; otherwise {self.hours or 'always open'}" if len(week) < 7 else ""
        return format_week(week) + rest

    def describe(self) -> dict[str, str]:
        return super().describe() | {
            "Address": self.address,
            "Coordinates": self.coordinates,
            "Note": self.note,
            "Opening hours": self.hours,
            "Weekday hours": self.weekday_hours,
        }


class KindManager(models.Manager[Row]):
    def get_queryset(self) -> ScopedQuerySet[Row]:
        return ScopedQuerySet(self.model, using=self._db).filter(kind=self.model.own_kind)  # type: ignore[attr-defined]


SiteManager = KindManager.from_queryset(ScopedQuerySet)


class Depot(Site):
    own_kind = Site.Kind.DEPOT
    added_by = ADMINISTRATORS
    for_administrators = frozenset({"Serves"})

    objects = SiteManager()  # type: ignore[misc]

    class Meta:
        proxy = True

    @classmethod
    def open_to(cls, depot_ids: Collection[int]) -> Q:
        """Select these depots, and the terminals that serve them."""
        serving = Site.serves.through.objects.filter(depot__in=depot_ids).values("site")
        return Q(pk__in=depot_ids) | Q(pk__in=serving)

    def has_product(self, product: Product) -> bool:
        if self.fuel == Site.Fuel.LISTED:
            return product in self.products.all()
        return self.fuel == Site.Fuel.ALL

    @property
    def fuel_summary(self) -> str:
        if self.fuel == Site.Fuel.LISTED:
            return ", ".join(product.label for product in self.products.all())
        return self.get_fuel_display()

    def clean(self) -> None:
        super().clean()
        if self.retired and self.pk:
            in_use = self.stations.filter(retired=False), self.tankers.filter(retired=False)
            if any(rows.exists() for rows in in_use):
                raise ValidationError("Move or retire this depot's stations and tankers first.")

    def describe(self) -> dict[str, str]:
        return super().describe() | {
            "Loading minutes": str(self.loading_minutes),
            "Fuel": self.get_fuel_display(),
            "Products": ", ".join(product.code for product in self.products.all()),
            "Serves": ", ".join(depot.code for depot in self.serves.all()),
        }


class Station(Site):
    own_kind = Site.Kind.STATION

    objects = SiteManager()  # type: ignore[misc]

    class Meta:
        proxy = True

    def describe(self) -> dict[str, str]:
        return super().describe() | {
            "Home depot": self.depot.code if self.depot else "",
            "Unloading minutes": str(self.service_minutes),
            "Largest tanker": litres(self.max_tanker_litres),
        }


class Membership(models.Model):
    """A user works at a depot."""

    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    depot = models.ForeignKey(Depot, models.CASCADE, related_name="memberships")

    class Meta:
        verbose_name = "place of work"
        verbose_name_plural = "places of work"
        constraints = [models.UniqueConstraint(fields=["user", "depot"], name="membership_once")]

    def __str__(self) -> str:
        return f"{self.user} at {self.depot}"
