"""What the reports' pages and downloads have in common."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.urls import reverse

from portal.downloads import download
from reports.forms import ScopeForm, usual_periods
from reports.periods import Period
from reports.scope import Scope
from sheets.export import to_xlsx

Table = tuple[Sequence[str], Sequence[Sequence[Any]]]


def address(route: str, scope: Scope, *args: Any, **changes: Any) -> str:
    """Return a report's address for this scope. A change to None drops a filter."""
    query: dict[str, Any] = {"start": scope.period.start, "end": scope.period.end}
    query |= {"depot": scope.depot and scope.depot.pk} | changes
    return f"{reverse(route, args=args)}?{urlencode({k: v for k, v in query.items() if v})}"


def page_context(form: ScopeForm, route: str) -> dict[str, Any]:
    """Return what `reports/base.html` needs. `scope` is None while the form has errors."""
    if not form.is_valid():
        return {"form": form, "scope": None}
    scope = form.scope()
    presets = [
        (label, address(route, scope, start=period.start, end=period.end), period == scope.period)
        for label, period in usual_periods().items()
    ]
    return {"form": form, "scope": scope, "presets": presets, "currencies": scope.currencies}


def workbook(name: str, period: Period, tables: Mapping[str, Table]) -> HttpResponse:
    return download(to_xlsx(tables), f"{name}-{period.start}-to-{period.end}.xlsx")
