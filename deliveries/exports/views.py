from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from deliveries.exports.forms import PeriodForm
from deliveries.exports.tables import log_table, stops_table
from portal import company
from portal.downloads import download
from sheets.export import to_csv, to_xlsx


@require_safe
@company.read_once()
def export(request: HttpRequest, ending: str) -> HttpResponse:
    form = PeriodForm(request.GET, signed_in(request))
    if not form.is_valid():
        return render(request, "deliveries/export.html", {"period_form": form}, status=400)
    facts = form.happenings()
    if ending == "csv":
        content = to_csv(*stops_table(facts))
    else:
        content = to_xlsx({"Deliveries": stops_table(facts), "Log": log_table(facts)})
    return download(content, f"deliveries-{facts.first}-to-{facts.last}.{ending}")
