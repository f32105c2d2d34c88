"""What the reports' pages and downloads have in common."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from portal.downloads import download
from reports.forms import ScopeForm, usual_periods
from reports.models import TankerDay
from reports.periods import Period
from reports.scope import Scope, currencies_of
from sheets.export import to_xlsx

Table = tuple[Sequence[str], Sequence[Sequence[Any]]]
OF_ONE_PERIOD = ("start", "end", "against_start", "against_end", "page")


def address(route: str, scope: Scope, *args: Any, **changes: Any) -> str:
    """Return a report's address for this scope. A change to None drops a filter."""
    return reverse(route, args=args) + query_string(scope, **changes)


def query_string(scope: Scope, **changes: Any) -> str:
    query: dict[str, Any] = {"start": scope.period.start, "end": scope.period.end}
    query |= {"depot": scope.depot and scope.depot.pk} | changes
    return f"?{_encoded(query)}"


def page_context(request: HttpRequest, form: ScopeForm) -> dict[str, Any]:
    """Return what `reports/base.html` needs. `scope` is None while the form has errors."""
    if not form.is_valid():
        return {"form": form, "scope": None}
    scope = form.scope()
    kept = {name: value for name, value in request.GET.items() if name not in OF_ONE_PERIOD}
    presets = []
    for label, period in usual_periods().items():
        query = {"start": period.start, "end": period.end, **kept, **form.suited_to(label)}
        presets.append((label, f"{request.path}?{_encoded(query)}", period == scope.period))
    return {"form": form, "scope": scope, "presets": presets}


def ledger_context(*scopes: Scope) -> dict[str, Any]:
    """Return the grounds for the warnings that go above costs from the ledger."""
    missing = {pk for scope in scopes for pk in scope.plans_missing_from(TankerDay)}
    return {"currencies": currencies_of(scopes), "unposted": len(missing)}


def _encoded(query: Mapping[str, Any]) -> str:
    return urlencode({name: value for name, value in query.items() if value})


def workbook(name: str, period: Period, tables: Mapping[str, Table]) -> HttpResponse:
    return download(to_xlsx(tables), f"{name}-{period.start}-to-{period.end}.xlsx")
