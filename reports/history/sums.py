"""History's sums in SQL, each by the rows that it adds up."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Count, DecimalField, Func, OuterRef, QuerySet, Subquery, Sum

from planning.models import Stop
from planning.models.plans import COST_FIELDS
from reports import tallying
from reports.history.totals import Totals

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
# Positions run from 1, so an index answers this without a row being read.
_LAST_STOP = Stop.objects.filter(trip=OuterRef("pk")).order_by("-position").values("position")[:1]
STOP_SUMS = {"stops": Sum(Subquery(_LAST_STOP), default=0)}
UNSERVED_SUMS = {"unserved_litres": Sum("litres")}
TALLY_SUMS = {name: Sum(name) for name in tallying.SUMS}
OFF_PLAN_SUMS = {"off_plan_records": Count("pk")}


def grouped(
    rows: QuerySet[Any], keys: Sequence[str], sums: dict[str, Any]
) -> Iterator[tuple[tuple[Any, ...], Totals]]:
    # The prefix keeps a sum's name from clashing with the column that it adds up.
    totalled = rows.values_list(*keys).annotate(**{f"sum_{name}": sums[name] for name in sums})
    for row in totalled:
        yield row[: len(keys)], Totals(**dict(zip(sums, row[len(keys) :], strict=True)))
