"""History's sums in SQL, each by the rows that it adds up."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Count, DecimalField, Func, QuerySet, Sum

from planning.models.plans import COST_FIELDS
from reports import tallying
from reports.history.totals import Totals
from reports.ledger.sums import added, as_money, totalled

# Adding F expressions would have SQLite cast after every step.
_COST = Func(
    *COST_FIELDS, template="%(expressions)s", arg_joiner=" + ", output_field=DecimalField()
)
TRIP_SUMS = {
    "cost": Sum(_COST),
    "km": Sum("km"),
    "litres": Sum("litres"),
    "capacity": Sum("capacity"),
    "trips": Count("pk"),
}
LEDGER_FIELDS = ("cost", "km", "litres", "capacity", "trips", "stops")
UNSERVED_SUMS = {"unserved_litres": Sum("litres")}
TALLY_SUMS = {name: Sum(name) for name in tallying.SUMS}
OFF_PLAN_SUMS = {"off_plan_records": Count("pk")}
Grouped = Iterator[tuple[tuple[Any, ...], Totals]]


def from_ledger(days: QuerySet[Any], keys: Sequence[str]) -> Grouped:
    for key, found in added(days, keys, LEDGER_FIELDS).items():
        found["cost"] = as_money(found["cost"])
        yield key, Totals(**found)


def grouped(rows: QuerySet[Any], keys: Sequence[str], sums: dict[str, Any]) -> Grouped:
    for key, found in totalled(rows, keys, sums).items():
        yield key, Totals(**found)
