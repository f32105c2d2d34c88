"""The page that takes a gauge's report, shows how it is understood, and stores it."""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from accounts.audit import fingerprint
from accounts.models import User
from accounts.scoping import require, signed_in
from fleet.models import Station
from imports.importers.names import Names, RowError
from stock.gauges.reading import MOST_CHARACTERS, GaugeError, text_of_file
from stock.gauges.service import MatchedReport, Unit, match_reports, store_reports
from stock.models import Reading, Tank
from stock.readings.telling import tell_outcome

MOST_SITES_ASKED, MOST_REPORTS_SHOWN = 200, 50
UNIT_KEY = "gauge_unit"  # in the session

Site = tuple[str, ...]


class ReportForm(forms.Form):
    text = forms.CharField(
        label="Paste the report",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 12, "wrap": "off", "spellcheck": "false"}),
    )
    file = forms.FileField(
        label="Or choose a file", required=False, help_text="It may hold several reports."
    )
    unit = forms.ChoiceField(
        label="The gauge counts in", choices=Unit.choices, help_text="A report does not say."
    )
    # The preview carries the text in Base64, as a browser would alter its control characters.
    carried = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean(self) -> None:
        if self.errors:
            return
        data = self.cleaned_data
        if data["carried"]:
            try:
                data["text"] = base64.b64decode(data["carried"]).decode()
            except ValueError:
                raise forms.ValidationError("The report was lost. Send it again.") from None
        elif bool(data["file"]) == bool(data["text"].strip()):
            raise forms.ValidationError("Paste a report or choose a file: one of the two.")
        elif data["file"]:
            data["text"] = text_of_file(data["file"].read(2 * MOST_CHARACTERS + 4))


class SiteGroup(NamedTuple):
    """The reports that are headed alike, and so are of one station."""

    site: Site
    field: str
    typed: str
    fault: str
    reports: list[MatchedReport]


@require_http_methods(["GET", "HEAD", "POST"])
def gauge_report_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require(Reading.may_change(user))
    if request.method != "POST":
        form = ReportForm(initial={"unit": request.session.get(UNIT_KEY)})
    elif (form := ReportForm(request.POST, request.FILES)).is_valid():
        try:
            return _review(request, user, form)
        except GaugeError as error:
            form.add_error(None, str(error))
    return render(request, "stock/readings/gauge.html", {"form": form})


def _review(request: HttpRequest, user: User, form: ReportForm) -> HttpResponse:
    text, unit = form.cleaned_data["text"], form.cleaned_data["unit"]
    tanks = Tank.objects.editable_by(user).filter(retired=False, station__retired=False)
    names = Names(Station.objects.filter(pk__in=tanks.values("station")), "station with tanks")
    reports = match_reports(user, text, unit)
    sites = list(dict.fromkeys(each.report.site for each in reports if not each.report.fault))
    if len(sites) > MOST_SITES_ASKED:
        raise GaugeError(f"It is from more than the limit of {MOST_SITES_ASKED} sites.")
    fields = {site: f"station-{place}" for place, site in enumerate(sites)}
    typed = {
        site: request.POST[name].strip() for site, name in fields.items() if name in request.POST
    }
    chosen, faults = _stations_typed(typed, names)
    if chosen:
        reports = match_reports(user, text, unit, chosen=chosen)
    readings = [reading for report in reports for reading in report.readings]
    seen = fingerprint({"readings": repr([(tank.pk, *rest) for tank, *rest in readings])})
    is_saving = "save" in request.POST
    if is_saving and readings and not faults and request.POST.get("seen") == seen:
        return _save(request, user, reports, unit)
    groups = {
        site: SiteGroup(site, name, typed.get(site, ""), faults.get(site, ""), [])
        for site, name in fields.items()
    }
    for each in reports:
        if not each.report.fault:
            groups[each.report.site].reports.append(each)
    context: dict[str, Any] = {
        "form": form,
        "carried": base64.b64encode(text.encode()).decode(),
        "groups": groups.values(),
        "most_shown": max(MOST_REPORTS_SHOWN // max(len(groups), 1), 1),
        "damaged": [each.report for each in reports if each.report.fault],
        "stations": names.rows,
        "count": len(readings),
        "left_out": sum(len(report.levels) for report in reports) - len(readings),
        "seen": seen,
        "has_changed": is_saving,
    }
    return render(request, "stock/readings/gauge_preview.html", context)


def _stations_typed(
    typed: dict[Site, str], names: Names[Station]
) -> tuple[dict[Site, Station | None], dict[Site, str]]:
    """An empty box leaves its reports out."""
    chosen: dict[Site, Station | None] = dict.fromkeys(typed)
    faults = {}
    for site, text in typed.items():
        try:
            chosen[site] = names.find(text) if text else None
        except RowError as error:
            faults[site] = str(error)
    return chosen, faults


def _save(
    request: HttpRequest, user: User, reports: Sequence[MatchedReport], unit: str
) -> HttpResponse:
    tell_outcome(request, store_reports(user, reports))
    request.session[UNIT_KEY] = unit
    stations = {report.station.pk for report in reports if report.station}
    query = {"station": stations.pop()} if len(stations) == 1 else {}
    return redirect(reverse("reading-list", query=query))
