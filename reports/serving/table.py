"""The ranking's table: its columns, and the rows that a reader finds, sorts and pages."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django import forms
from django.core.paginator import Paginator

from portal.figures import grouped, money
from reports.forms import ScopeForm
from reports.quantities import signed
from reports.serving.figures import DROP
from reports.serving.ranking import Line
from reports.serving.served import Served

PAGE_ROWS = 50
ALL = "all"


class Column(NamedTuple):
    key: str
    top: str  # the heading's two lines, with {} for the currency
    bottom: str
    value: Callable[[Served], Any]
    show: Callable[[Any], str] = grouped


RATE = Column("rate", "{} per", "1,000 L", lambda s: s.rate, money)
COLUMNS = (
    RATE,
    Column("percent", "Against", "usual", lambda s: s.percent_above, lambda p: signed(p, 0, "%")),
    Column("above", "{} above", "usual", lambda s: s.above_usual, lambda v: signed(v, 0)),
    Column("cost", "Cost", "({})", lambda s: s.cost, money),
    Column("litres", "Volume", "(L)", lambda s: s.litres),
    Column("drop", "Drop", "(L)", lambda s: s.own(DROP)),
    Column("visits", "Visits", "", lambda s: s.visits),
)
BY_NAME = "station"
USUAL_SORT = f"-{RATE.key}"
SORTS = [sign + key for key in (BY_NAME, *(c.key for c in COLUMNS)) for sign in ("", "-")]


class RankingForm(ScopeForm):
    q = forms.CharField(label="Find a station", required=False, max_length=200)
    sort = forms.ChoiceField(choices=[(sort, sort) for sort in SORTS], widget=forms.HiddenInput)

    def defaults(self) -> dict[str, Any]:
        return super().defaults() | {"sort": USUAL_SORT}


def matching(lines: list[Line], text: str) -> list[Line]:
    words = text.casefold().split()
    return [
        line
        for line in lines
        if all(word in f"{line.station.code} {line.station.name}".casefold() for word in words)
    ]


def in_order(lines: list[Line], sort: str) -> list[Line]:
    key, downwards = sort.removeprefix("-"), sort.startswith("-")
    if key == BY_NAME:
        return sorted(lines, key=lambda line: line.station.label.casefold(), reverse=downwards)
    column = next(column for column in COLUMNS if column.key == key)
    return sorted(lines, key=lambda line: column.value(line.served) or 0, reverse=downwards)


def headings(sort: str, currency: str) -> list[dict[str, str]]:
    """A first click sorts names from A, and figures from the largest."""
    found = []
    for key, top, bottom in [(BY_NAME, "Station", ""), *(column[:3] for column in COLUMNS)]:
        order = {key: "ascending", f"-{key}": "descending"}.get(sort, "")
        upwards = order == "descending" or (key == BY_NAME and not order)
        lines = {"top": top.format(currency), "bottom": bottom.format(currency)}
        found.append(lines | {"order": order, "sort": key if upwards else f"-{key}"})
    return found


def cells(served: Served) -> list[str]:
    return [column.show(column.value(served)) for column in COLUMNS]


def page_of(lines: list[Line], asked: str | None) -> Any:
    """`asked` is a page's number, or "all" for one long page to print."""
    return Paginator(lines, max(len(lines), 1) if asked == ALL else PAGE_ROWS).get_page(asked)
