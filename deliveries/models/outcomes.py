from django.db import models

from accounts.models import User
from accounts.scoping import Scoped
from deliveries.models.drivers import DriverDay
from deliveries.models.reports import OnlyAdded, Report
from orders.models import Order


class Delivery(Scoped):
    """The report that stands for a stop, so that sums count each stop once.

    These rows follow from the reports, and are written again whenever one is added.
    """

    depot_lookup = "day__depot"

    day = models.ForeignKey(DriverDay, models.PROTECT, related_name="deliveries", db_index=False)
    order = models.ForeignKey(Order, models.PROTECT, related_name="deliveries")
    visit = models.PositiveSmallIntegerField()
    report = models.OneToOneField(Report, models.PROTECT, related_name="delivery")
    planned_litres = models.PositiveIntegerField()
    litres = models.PositiveIntegerField()  # 0 if it failed

    class Meta:
        verbose_name_plural = "deliveries"
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["day", "order", "visit"], name="delivery_once")
        ]

    def __str__(self) -> str:
        return f"{self.litres} L for order {self.order_id}"


class Shortfall(OnlyAdded, Scoped):
    """What a dispatcher decided about litres that an order did not get."""

    depot_lookup = "order__station__depot"

    order = models.ForeignKey(Order, models.PROTECT, related_name="shortfalls")
    litres = models.JSONField()  # by product id
    # Null where the station does without them.
    new_order = models.OneToOneField(Order, models.PROTECT, null=True, related_name="makes_up")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Shortfall of order {self.order_id}"
