"""What a file adds up to, so that a misread column shows before it is imported."""

import datetime
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fleet.models import Product
from imports.importers.names import Names
from portal.figures import grouped, km, litres, plain
from sheets.records import Records

MOST_DATES, MOST_PRODUCTS = 31, 12

Fact = tuple[str, str]


class Sums(NamedTuple):
    date: datetime.date | None
    litres: list[int]  # of each product
    total: int


class OrderTotals(NamedTuple):
    products: list[str]
    days: list[Sums]  # the first few
    more_days: int
    overall: Sums
    refused_litres: int  # in lines that are not counted
    is_as_read: bool  # every line is refused, and counted all the same


def order_totals(records: Records, date: datetime.date | None) -> OrderTotals | None:
    """Add up the litres by product and date. `date` is for the rows that give none."""
    columns = records.columns
    given = [at for at, amount in enumerate(columns.get("litres", ())) if amount]
    given = [at for at in given if columns["product"][at]]
    if not given:
        return None
    sound = [at for at in given if at not in records.problems]
    known = Names(Product.objects.all(), "product", loose=True)
    names = {
        name: row.label if (row := known.get(name)) else name
        for name in set(filter(None, columns["product"]))
    }
    dates = columns.get("date") or [None] * len(records.lines)
    overall: Counter[str] = Counter()
    days: dict[datetime.date | None, Counter[str]] = defaultdict(Counter)
    for at in sound or given:
        for sums in (overall, days[dates[at] or date]):
            sums[names[columns["product"][at]]] += columns["litres"][at]
    shown = [name for name, _ in overall.most_common(MOST_PRODUCTS)]
    others = ["Others"] * (len(overall) > len(shown))

    def line(day: datetime.date | None, sums: Counter[str]) -> Sums:
        each = [sums[name] for name in shown]
        return Sums(day, each + [sums.total() - sum(each)] * len(others), sums.total())

    first_days = sorted(days, key=lambda day: day or datetime.date.min)[:MOST_DATES]
    return OrderTotals(
        shown + others,
        [line(day, days[day]) for day in first_days],
        len(days) - len(first_days),
        line(None, overall),
        sum(columns["litres"][at] for at in given) - overall.total(),
        is_as_read=not sound,
    )


def facts_about(kind: str, records: Records) -> list[Fact]:
    """Return a few telling figures about the rows that can be imported."""
    sound = list(records.sound())

    def values(name: str) -> list[Any]:
        column = records.columns.get(name)
        return [column[at] for at in sound if column[at] is not None] if column else []

    def share(*names: str) -> str:
        columns = [records.columns[name] for name in names if name in records.columns]
        count = sum(any(column[at] is not None for column in columns) for at in sound)
        return f"{count:,} of {len(sound):,}"

    facts = []
    if kind == "stations":
        facts = [("With a position", share("lat")), ("With an address", share("address"))]
        facts.append(("With hours", share("opens", "closes", "weekday_hours", "monday")))
    elif kind == "tankers":
        sizes = [sum(hold.litres for hold in holds) for holds in values("compartments")]
        facts = [("Capacity in all", litres(sum(sizes))), ("Each tanker", _range(sizes, litres))]
        facts.append(("Compartments", _range(list(map(len, values("compartments"))), grouped)))
        facts.append(("Cost a km", _range(values("km_cost"), plain)))
    elif kind == "distances" and (kms := values("km")):
        facts = [("Distances", _range(kms, km)), ("Median", km(statistics.median(kms)))]
    elif kind == "prices":
        facts = [("Price a litre", _range(values("price"), plain))]
        facts.append(("Allocated in all", litres(sum(values("allocation")) or None)))
    elif kind == "tanks":
        facts = [("Each tank", _range(values("capacity"), litres))]
        facts.append(("Safe fill", _range(values("safe_fill"), litres)))
    elif kind == "readings" and (days := {time.date() for time in values("time")}):
        ends = (f"{day.day} {day:%b %Y}" for day in (min(days), max(days)))
        facts = [("Days", " to ".join(dict.fromkeys(ends)))]
        facts.append(("Levels", _range(values("litres"), litres)))
    return [fact for fact in facts if fact[1] and sound]


def _range(values: Sequence[float], show: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(map(show, (min(values), max(values))))) if values else ""
