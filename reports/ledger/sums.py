"""Adds up the ledger. Every report reads it through here."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db import OperationalError
from django.db.models import Aggregate, FloatField, QuerySet, Sum
from django.db.models.functions import Cast

from reports.models import StationMonth, StopShare, TankerDay
from reports.periods import ONE_DAY, Period
from reports.scope import Scope

PLACES = 4
MONTHLY_KEYS = {"station", "station_id", "depot", "depot_id"}
Sums = dict[tuple[Any, ...], dict[str, Any]]


def as_units(money: Decimal) -> int:
    return int(money.scaleb(PLACES))


def as_money(units: float) -> Decimal:
    return Decimal(round(units)).scaleb(-PLACES)


def sums(
    scope: Scope,
    model: type[TankerDay] | type[StopShare],
    by: Sequence[str],
    fields: Sequence[str],
    **filters: Any,
) -> Sums:
    """Return the fields' sums for each value of the columns in `by`. Costs are in ledger units."""
    months = scope.period.whole_months_within
    if model is not StopShare or not months or not {*by, *map(_column, filters)} <= MONTHLY_KEYS:
        return added(scope.rows(model).filter(**filters), by, fields)
    found = added(replace(scope, period=months).rows(StationMonth).filter(**filters), by, fields)
    before = Period(scope.period.start, months.start - ONE_DAY)
    for edge in before, Period(months.end + ONE_DAY, scope.period.end):
        if edge.days > 0:
            for key, more in sums(
                replace(scope, period=edge), model, by, fields, **filters
            ).items():
                so_far = found.setdefault(key, dict.fromkeys(fields, 0))
                so_far.update({name: so_far[name] + more[name] for name in fields})
    return found


def _column(lookup: str) -> str:
    return lookup.partition("__")[0]


def added(rows: QuerySet[Any], by: Sequence[str], fields: Sequence[str]) -> Sums:
    try:
        return totalled(rows, by, {name: Sum(name, default=0) for name in fields})
    except OperationalError as error:
        if "integer overflow" not in str(error):
            raise
    # Only SQLite, and only past 900 million million. Sixteen digits will do there.
    found = totalled(rows, by, {name: Sum(Cast(name, FloatField())) for name in fields})
    kinds = {name: rows.model._meta.get_field(name).to_python for name in fields}
    return {key: {name: kinds[name](row[name]) for name in fields} for key, row in found.items()}


def totalled(rows: QuerySet[Any], by: Sequence[str], fields: Mapping[str, Aggregate]) -> Sums:
    # The prefix keeps a sum's name from clashing with the column that it adds up.
    named = {f"sum_{name}": total for name, total in fields.items()}
    if not by:
        return {(): dict(zip(fields, rows.aggregate(**named).values(), strict=True))}
    groups = rows.values_list(*by).annotate(**named)
    return {row[: len(by)]: dict(zip(fields, row[len(by) :], strict=True)) for row in groups}
