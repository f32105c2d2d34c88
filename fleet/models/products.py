from collections.abc import Collection
from decimal import Decimal

from django.db import models
from django.db.models import Q

from accounts.scoping import ADMINISTRATORS
from fleet.models.base import Coded, between, code_constraints
from portal.figures import plain

LIGHTEST, HEAVIEST = Decimal("0.1"), Decimal(3)


class Product(Coded):
    added_by = changed_by = ADMINISTRATORS

    density = models.DecimalField(
        max_digits=5,
        decimal_places=4,
        default=Decimal("0.84"),
        validators=between(LIGHTEST, HEAVIEST),
        help_text="In kg per litre. It decides whether a load is within a tanker's payload.",
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            *code_constraints("product", "Another product"),
            models.CheckConstraint(name="product_has_weight", condition=Q(density__gt=0)),
        ]

    def __str__(self) -> str:
        return self.label

    @classmethod
    def within(cls, depot_ids: Collection[int]) -> Q:
        return Q()  # the whole company shares them

    def describe(self) -> dict[str, str]:
        return super().describe() | {"Density": plain(self.density)}
