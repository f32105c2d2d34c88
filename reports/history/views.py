from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from portal.downloads import download
from reports.forms import usual_periods
from reports.history.export import NOTES, report_tables
from reports.history.forms import USUAL_GRAINS, ReportForm
from reports.history.page import HistoryPage
from sheets.export import to_csv, to_xlsx


@require_safe
def history(request: HttpRequest) -> HttpResponse:
    form = ReportForm(request.GET, signed_in(request))
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        report = form.report()
        page = HistoryPage(report, report.currency)
        context |= {
            "report": report,
            "page": page,
            "scope": form.scope(),
            "currencies": report.currencies,
            "presets": [
                (label, page.link(period, by=USUAL_GRAINS.get(label)), period == report.period)
                for label, period in usual_periods().items()
            ],
        }
    return render(request, "history/history.html", context)


@require_safe
def export(request: HttpRequest, kind: str) -> HttpResponse:
    form = ReportForm(request.GET, signed_in(request))
    form.require_valid()
    report = form.report()
    tables = report_tables(report, report.currency)
    name = f"history-{report.period.start}-to-{report.period.end}"
    if kind == "xlsx":
        return download(to_xlsx(tables | {"Notes": NOTES}), f"{name}.xlsx")
    table = request.GET.get("table", "Periods")
    if table not in tables:
        raise BadRequest(f"table must be one of {', '.join(tables)}.")
    return download(to_csv(*tables[table]), f"{name}-{table.lower()}.csv")
