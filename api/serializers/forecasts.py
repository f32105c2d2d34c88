"""A station's forecast and urgency, as the Stock page has them."""

import datetime
from typing import Any

from rest_framework import serializers

from api.serializers.base import ListQuery, Query
from api.serializers.fields import CodeField, DateField
from fleet.models import Depot, Station
from portal import company
from stock.forecasting.minutes import day_number
from stock.forecasting.outlook import BRISK, Outlook, sales_by_day
from stock.moments import moment_at
from stock.outlooks import ProductStock, TankStock
from stock.overview.survey import Group, Standing, Survey
from stock.proposals.problems import FURTHEST_DAYS, is_within_reach

URGENCIES = [group.name.lower() for group in Group]
DAYS_SHOWN = 7


class ComingDateField(DateField):
    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("help_text", "The next day to plan unless given.")
        super().__init__(**kwargs)

    def to_internal_value(self, value: Any) -> datetime.date:
        if not is_within_reach(date := super().to_internal_value(value)):
            raise serializers.ValidationError(
                f"Must be today, or up to {FURTHEST_DAYS} days ahead."
            )
        return date


class OneForecastQuery(Query):
    date = ComingDateField()


class ForecastQuery(ListQuery):
    date = ComingDateField()
    depot = CodeField(Depot)
    station = CodeField(Station)
    urgency = serializers.ChoiceField(URGENCIES)


class LevelsSerializer(serializers.Serializer[Any]):
    level = serializers.IntegerField(allow_null=True, help_text="Expected now.")
    runs_out = serializers.DateTimeField(
        allow_null=True, help_text="At its usual sales. Null if not for three weeks."
    )
    may_run_out = serializers.DateTimeField(allow_null=True, help_text="If sales are brisk.")


class TankForecastSerializer(LevelsSerializer):
    tank = serializers.CharField()
    tank_id = serializers.IntegerField()
    read_at = serializers.DateTimeField(allow_null=True, help_text="Its last believed reading.")
    stale = serializers.BooleanField()
    lacks = serializers.CharField(help_text="What it needs before it can be forecast, or empty.")
    sales = serializers.ListField(
        child=serializers.IntegerField(), help_text="Litres on each of seven days from today."
    )


class ProductForecastSerializer(LevelsSerializer):
    product = serializers.CharField()
    room = serializers.IntegerField(
        allow_null=True, help_text="What would fit on the date, even if sales are slack."
    )
    tanks = TankForecastSerializer(many=True)


class ForecastSerializer(serializers.Serializer[Any]):
    station = serializers.CharField()
    depot = serializers.CharField()
    date = serializers.DateField()
    urgency = serializers.ChoiceField(URGENCIES)
    obstacle = serializers.CharField(help_text="Why no tanker can call on the date, or empty.")
    runs_out = serializers.DateTimeField(allow_null=True, help_text="The first of its products.")
    products = ProductForecastSerializer(many=True)


def forecast_of(survey: Survey, standing: Standing) -> dict[str, Any]:
    station = standing.station
    return {
        "station": station.code,
        "depot": survey.services.days.depots[station.depot_id].code,
        "date": survey.date,
        "urgency": standing.group.name.lower(),
        "obstacle": survey.services.obstacle(station, survey.date),
        "runs_out": _moment(min(standing.run_outs.values(), default=None)),
        "products": [_product(stock, standing, survey.now) for stock in standing.products],
    }


def _product(stock: ProductStock, standing: Standing, now: float) -> dict[str, Any]:
    code, outlooks = stock.product.code, dict(zip(stock.known, stock.by_tank, strict=True))
    return _levels(standing.need.station.products.get(code), now) | {
        "product": code,
        "room": standing.need.room.get(code),
        "tanks": [_levels(outlooks.get(tank), now) | _tank(tank) for tank in stock.tanks],
    }


def _tank(tank: TankStock) -> dict[str, Any]:
    today, forecast = day_number(company.today()), tank.forecast
    days = range(today, today + DAYS_SHOWN)
    sales = sales_by_day(tank.described, forecast, days) if forecast and not tank.lacks else []
    return {
        "tank": tank.row.code,
        "tank_id": tank.row.pk,
        "read_at": moment_at(forecast.read_at) if forecast else None,
        "stale": tank.is_stale,
        "lacks": tank.lacks,
        "sales": [round(litres) for litres in sales],
    }


def _levels(outlook: Outlook | None, now: float) -> dict[str, Any]:
    if not outlook:
        return dict.fromkeys(["level", "runs_out", "may_run_out"])
    is_idle = not outlook.sales(now, outlook.end)
    usual, brisk = outlook.run_out_seen_at(now), outlook.runs_out(BRISK, now)
    return {
        "level": round(outlook.level(now)),
        "runs_out": None if is_idle else _moment(usual),
        "may_run_out": None
        if is_idle
        else _moment(min(filter(None, (usual, brisk)), default=None)),
    }


def _moment(time: float | None) -> datetime.datetime | None:
    return None if time is None else moment_at(time // 1)
