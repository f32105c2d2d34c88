"""Turns stored rows into what the forecasts work with, and back."""

import dataclasses
import datetime
from collections.abc import Mapping, Sequence
from functools import cache

from stock.forecasting import records
from stock.forecasting.holidays import Holiday, sales_factors
from stock.forecasting.minutes import day_number
from stock.models import SalesChange, StoredForecast, Tank
from stock.moments import minute_at


def described_tanks(
    tanks: Sequence[Tank], first: datetime.date, last: datetime.date
) -> dict[int, records.Tank]:
    """Return each by its row's id, with the changes in sales between these dates."""
    changes = SalesChange.objects.filter(first_day__lte=last, last_day__gte=first).order_by("pk")
    holidays = [(row.depot_id, _holiday(row, first, last)) for row in changes]
    named = {holiday.station for _, holiday in holidays}

    @cache
    def factors(depot: int, station: int | None, product: int) -> Mapping[int, float]:
        # One for a station follows it to another depot.
        own = (each for where, each in holidays if each.station or where == depot)
        return sales_factors(own, station, product)

    return {
        tank.pk: records.Tank(
            id=tank.code,
            product=str(tank.product_id),
            capacity=tank.capacity,
            safe_fill=tank.safe_fill,
            heel=tank.heel,
            daily_litres=tank.daily_litres,
            sales_factors=factors(
                tank.station.depot_id,
                tank.station_id if tank.station_id in named else None,
                tank.product_id,
            ),
        )
        for tank in tanks
    }


def _holiday(row: SalesChange, first: datetime.date, last: datetime.date) -> Holiday:
    days = range(day_number(max(row.first_day, first)), day_number(min(row.last_day, last)) + 1)
    return Holiday(days, row.percent, row.station_id, row.product_id)


def forecast_row(
    tank: Tank, forecast: records.Forecast, read_at: datetime.datetime
) -> StoredForecast:
    fields = (field.name for field in dataclasses.fields(forecast) if field.name != "read_at")
    figures = {name: getattr(forecast, name) for name in fields}
    return StoredForecast(tank=tank, read_at=read_at, figures=figures)


def forecast_from(read_at: datetime.datetime, figures: Mapping[str, object]) -> records.Forecast:
    return records.Forecast(read_at=minute_at(read_at), **figures)  # type: ignore[arg-type]
