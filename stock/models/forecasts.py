from django.db import models

from accounts.scoping import Scoped
from stock.models.tanks import Tank


class StoredForecast(Scoped):
    """A tank's `Forecast`. It follows from the readings, and `stock.refreshing` writes it."""

    depot_lookup = "tank__station__depot"

    tank = models.OneToOneField(Tank, models.CASCADE, primary_key=True, related_name="forecast")
    read_at = models.DateTimeField()
    figures = models.JSONField()  # the forecast's other fields

    def __str__(self) -> str:
        return f"Forecast of tank {self.tank_id}"
