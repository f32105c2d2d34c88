from django.db import models

from accounts.scoping import Scoped
from deliveries.models.drivers import DriverDay
from orders.models import Order


class StopDips(Scoped):
    """The levels that a driver last gave for a stop's tanks. They are stored as readings too.

    The row lets those readings follow a correction, of themselves or of the delivery's time.
    """

    depot_lookup = "day__depot"

    day = models.ForeignKey(DriverDay, models.PROTECT, related_name="dips", db_index=False)
    # These two name the stop in any plan, as a report's do.
    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    visit = models.PositiveSmallIntegerField()
    keys = models.JSONField(default=list)  # of every entry so far, so that a repeat does nothing
    entered_at = models.DateTimeField()  # of the entry that stands
    dipped_at = models.DateTimeField()  # when the first level before unloading was given
    before = models.JSONField(default=dict)  # litres by tank id
    after = models.JSONField(default=dict)
    # The times of their readings.
    before_at = models.DateTimeField()
    after_at = models.DateTimeField()

    class Meta:
        verbose_name = verbose_name_plural = "dips at a stop"
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["day", "order", "visit"], name="dips_once")]

    def __str__(self) -> str:
        return f"Dips for order {self.order_id}"
