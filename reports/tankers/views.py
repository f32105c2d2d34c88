from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from reports.forms import ScopeForm
from reports.pages import ledger_context, page_context, workbook
from reports.tankers.export import tanker_tables
from reports.tankers.page import TankersPage
from reports.tankers.report import TankerReport


@require_safe
def tankers(request: HttpRequest) -> HttpResponse:
    context = page_context(request, ScopeForm(request.GET, signed_in(request)))
    if scope := context["scope"]:
        report = TankerReport(scope)
        context |= ledger_context(scope) | {"report": report, "page": TankersPage(report)}
    return render(request, "reports/tankers/report.html", context)


@require_safe
def export(request: HttpRequest) -> HttpResponse:
    scope = ScopeForm.for_download(request).scope()
    return workbook("tankers", scope.period, tanker_tables(TankerReport(scope)))
