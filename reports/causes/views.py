from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.scoping import signed_in
from reports.causes import page, wording
from reports.causes.export import change_tables
from reports.causes.forms import ChangeForm
from reports.causes.measures import BEHIND
from reports.causes.method.causes import Cause
from reports.causes.names import MEANINGS, PART_NAMES, TITLES
from reports.causes.report import ChangeReport
from reports.causes.tables import CauseTables
from reports.pages import ledger_context, page_context, workbook
from reports.quantities import signed


def cause_named(name: str) -> Cause:
    try:
        return Cause(name)
    except ValueError:
        raise Http404(f"The causes are {', '.join(Cause)}.") from None


def _context(request: HttpRequest) -> tuple[dict[str, Any], ChangeReport | None]:
    form = ChangeForm(request.GET, signed_in(request))
    context = page_context(request, form)
    if not form.is_valid():
        return context, None
    report = form.report()
    context |= ledger_context(*(side.scope for side in report.sides))
    return context | {
        "report": report,
        "cautions": list(wording.cautions(report)),
        "export_url": page.link(report, "report-change-xlsx"),
    }, report


@require_safe
def change(request: HttpRequest) -> HttpResponse:
    context, report = _context(request)
    if report:
        context |= page.chart(report, per_litre=request.GET.get("draw") == "per-litre")
        context |= {"headline": wording.headline(report), "comparisons": page.comparisons(report)}
    return render(request, "reports/causes/change.html", context)


@require_safe
def cause_page(request: HttpRequest, cause: str) -> HttpResponse:
    chosen = cause_named(cause)
    context, report = _context(request)
    if not report:
        return render(request, "reports/causes/change.html", context)
    bar, bridge = report.bars[chosen], report.bridge
    tables = CauseTables(report, chosen, request.GET.get("all", ""))
    context |= {
        "title": TITLES[chosen],
        "meaning": MEANINGS[chosen],
        "explanation": wording.explanation(report, chosen),
        "amount": signed(bar.amount),
        "kind": page.direction(bar.amount),
        "per_1000_litres": signed(bar.per_1000_litres),
        "parts": [(PART_NAMES[p].title, signed(amount)) for p, amount in bar.parts.items()],
        "figures": [
            (m.heading(report.currency), m.shown(bridge.before), m.shown(bridge.after))
            for m in BEHIND[chosen]
        ],
        "tables": tables.all(),
        "headings": tables.headings(),
        "is_scaled": chosen is not Cause.VOLUME,
        "back_url": page.link(report, "report-change"),
        "causes": [
            (TITLES[each], page.link(report, "report-change-cause", each), each is chosen)
            for each in Cause
        ],
    }
    return render(request, "reports/causes/cause.html", context)


@require_safe
def export(request: HttpRequest) -> HttpResponse:
    report = ChangeForm.for_download(request).report()
    return workbook("why-it-changed", report.after.period, change_tables(report))
