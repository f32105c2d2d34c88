from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from reports.forms import ScopeForm
from reports.pages import page_context, workbook
from reports.tankers.export import tanker_tables
from reports.tankers.page import TankersPage
from reports.tankers.report import TankerReport


@require_safe
def tankers(request: HttpRequest) -> HttpResponse:
    context = page_context(ScopeForm(request.GET, signed_in(request)), "report-tankers")
    if scope := context["scope"]:
        report = TankerReport(scope)
        context |= {"report": report, "page": TankersPage(report)}
    return render(request, "reports/tankers/report.html", context)


@require_safe
def export(request: HttpRequest) -> HttpResponse:
    form = ScopeForm(request.GET, signed_in(request))
    form.require_valid()
    scope = form.scope()
    return workbook("tankers", scope.period, tanker_tables(TankerReport(scope)))
