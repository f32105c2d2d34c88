from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from portal.downloads import download
from reports.history.export import NOTES, report_tables
from reports.history.forms import ReportForm
from reports.history.page import HistoryPage
from reports.pages import page_context
from sheets.export import to_csv, to_xlsx


@require_safe
def history(request: HttpRequest) -> HttpResponse:
    form = ReportForm(request.GET, signed_in(request))
    context = page_context(request, form)
    if context["scope"]:
        report = form.report()
        context |= {"report": report, "page": HistoryPage(report), "currencies": report.currencies}
    return render(request, "history/history.html", context)


@require_safe
def export(request: HttpRequest, kind: str) -> HttpResponse:
    report = ReportForm.for_download(request).report()
    tables = report_tables(report)
    name = f"history-{report.period.start}-to-{report.period.end}"
    if kind == "xlsx":
        return download(to_xlsx(tables | {"Notes": NOTES}), f"{name}.xlsx")
    table = request.GET.get("table", "Periods")
    if table not in tables:
        raise BadRequest(f"table must be one of {', '.join(tables)}.")
    return download(to_csv(*tables[table]), f"{name}-{table.lower()}.csv")
