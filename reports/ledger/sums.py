"""Adds up the ledger. Every report reads it through here."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Sum

from reports.models import StopShare, TankerDay
from reports.scope import Scope

PLACES = 4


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
) -> dict[tuple[Any, ...], dict[str, Any]]:
    """Return the fields' sums for each value of the columns in `by`. Costs are in ledger units."""
    rows = scope.rows(model).filter(**filters).values_list(*by)
    totalled = rows.annotate(**{f"sum_{name}": Sum(name) for name in fields})
    return {row[: len(by)]: dict(zip(fields, row[len(by) :], strict=True)) for row in totalled}
