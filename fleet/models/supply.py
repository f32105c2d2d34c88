"""What fuel costs at a depot, and how much of it may be lifted, date by date."""

from collections.abc import Collection
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.urls import reverse

from accounts.audit import Record
from fleet.models.base import between, in_range
from fleet.models.products import Product
from fleet.models.sites import Depot
from portal.figures import grouped, plain

LOWEST_PRICE, MAX_PRICE = Decimal("0.0001"), 1_000_000
MAX_ALLOCATION = 1_000_000_000


class DatedFigure(Record):
    """The depots that a terminal serves read these. Only those who work at it write them."""

    depot = models.ForeignKey(Depot, models.CASCADE, db_index=False, verbose_name="terminal")
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    date = models.DateField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        day = f"{self.date.day} {self.date:%b %Y}"
        return f"{self.product.label} at {self.depot.label} on {day}"

    def get_absolute_url(self) -> str:
        return reverse("fuel", query={"date": self.date.isoformat()})

    @classmethod
    def within(cls, depot_ids: Collection[int]) -> Q:
        return Q(depot__in=Depot.objects.filter(Depot.open_to(depot_ids)))

    @classmethod
    def written_within(cls, depot_ids: Collection[int]) -> Q:
        return Q(depot__in=depot_ids)

    def clean(self) -> None:
        if self.depot_id and self.product_id and not self.depot.has_product(self.product):
            raise ValidationError(f"{self.depot.label} does not have {self.product.label}.")

    def describe(self) -> dict[str, str]:
        return {
            "Terminal": self.depot.code,
            "Product": self.product.code,
            "Date": self.date.isoformat(),
        }


def once_a_date(name: str, message: str) -> models.UniqueConstraint:
    return models.UniqueConstraint(
        fields=["depot", "product", "date"], name=name, violation_error_message=message
    )


class FuelPrice(DatedFigure):
    """It holds from its date until the next one's."""

    price = models.DecimalField(
        "price a litre",
        max_digits=11,
        decimal_places=4,
        validators=between(LOWEST_PRICE, MAX_PRICE),
    )

    class Meta:
        verbose_name = "price"
        default_related_name = "prices"
        ordering = ["-date", "id"]
        constraints = [
            once_a_date("price_once", "This terminal already has that price for this date."),
            in_range("price", "price", 0, MAX_PRICE),
        ]

    def describe(self) -> dict[str, str]:
        return super().describe() | {"Price a litre": plain(self.price)}


class Allocation(DatedFigure):
    """The most that all the plans of one date may draw. A date without one has no limit."""

    litres = models.PositiveIntegerField(validators=between(0, MAX_ALLOCATION))

    class Meta:
        default_related_name = "allocations"
        ordering = ["-date", "id"]
        constraints = [
            once_a_date(
                "allocation_once", "This terminal already has that allocation for this date."
            ),
            in_range("allocation", "litres", 0, MAX_ALLOCATION),
        ]

    def describe(self) -> dict[str, str]:
        return super().describe() | {"Litres": grouped(self.litres)}
