from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import IntegrityError
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views import View
from django.views.decorators.http import require_POST, require_safe

from accounts.scoping import require, signed_in
from fleet.models import Depot, Product
from fleet.typical_times import UNLOADING_MINUTES
from imports.formats import FORMATS, likelier_kind
from imports.formats.addresses import PARTS
from imports.formats.base import Parsed
from imports.formats.weeks import DAYS
from imports.forms import ChoicesForm, ConfirmForm, UploadForm, target_choices
from imports.importers import IMPORTERS
from imports.importers.base import SHOWN, Importer, NotImportedError
from imports.importers.edits import NO_DEPOT
from imports.importers.names import product_names
from imports.missing import add_missing, missing_from, unplaced_depots
from imports.missing_form import MissingForm
from imports.models import Upload
from imports.onward import onward_page
from imports.totals import facts_about, order_totals
from orders.forms import DayForm
from portal.downloads import download
from sheets.errors import SheetError, some_of
from sheets.export import to_csv, to_xlsx
from sheets.grid import Options

DATED = ("orders", "prices")
REMEDIES = {
    "date": "Choose the date of its rows.",
    "date_order": "Choose how its dates are written.",
    "decimal": "Choose how its numbers are written.",
    "depot": "Choose the depot for its new rows.",
    "encoding": "Choose its encoding.",
    "header_line": "Check the header line.",
    "mapping": "Say what its columns mean.",
    "sheet": "Choose a sheet.",
}


def page_context(kind: str) -> dict[str, Any]:
    columns = FORMATS[kind].schema.columns
    listed = [column for name, column in columns.items() if name not in (*list(DAYS)[1:], *PARTS)]
    return {"kind": kind, "kinds": FORMATS, "columns": listed}


def list_page(kind: str) -> str:
    return "fuel" if kind == "prices" else f"{IMPORTERS[kind].model._meta.model_name}-list"


class StartPage(View):
    def get(self, request: HttpRequest, kind: str) -> HttpResponse:
        return self.show(UploadForm(), kind)

    def post(self, request: HttpRequest, kind: str) -> HttpResponse:
        require(IMPORTERS[kind].model.may_change(request.user))
        form = UploadForm(request.POST, request.FILES)
        if not form.is_valid():
            return self.show(form, kind)
        return redirect(Upload.begin(signed_in(request), kind, *form.name_and_content()))

    def show(self, form: UploadForm, kind: str) -> HttpResponse:
        require(IMPORTERS[kind].model.may_change(self.request.user))
        return render(self.request, "imports/start.html", page_context(kind) | {"form": form})


def own_upload(request: HttpRequest, kind: str, pk: int) -> Upload:
    upload = get_object_or_404(Upload, user=signed_in(request), kind=kind, pk=pk)
    require(IMPORTERS[kind].model.may_change(request.user))
    return upload


def read(upload: Upload, unloading_minutes: int = UNLOADING_MINUTES) -> tuple[Importer, Parsed]:
    answers = ChoicesForm(upload.choices).answers()
    depot, date = answers.pop("depot"), answers.pop("date")
    given = {name: answer for name, answer in answers.items() if answer}
    options = Options(**given, mapping=dict(upload.pairs))
    parsed = FORMATS[upload.kind].parse(bytes(upload.content), options, product_names())
    return IMPORTERS[upload.kind](upload.user, depot or "", date, unloading_minutes), parsed


def show_preview(request: HttpRequest, upload: Upload, **sent: Form) -> HttpResponse:
    """`sent` are the page's forms that came back with errors."""
    kind, user = upload.kind, upload.user
    importer, parsed = read(upload)
    preview = importer.review(parsed)
    form = ChoicesForm(upload.choices)
    form.is_valid()
    missing = missing_from(kind, parsed.records, user, importer.depot)
    # Offering to add a depot says all that the lack of one would.
    stops = [stop for stop in preview.stops if not (missing.depots and str(stop) == NO_DEPOT)]
    for stop in stops:
        if stop.setting in form.fields:
            form.add_error(stop.setting, REMEDIES[stop.setting])
    form.fit_to(upload, parsed)
    context = page_context(kind) | {
        "upload": upload,
        "parsed": parsed,
        "preview": preview,
        "stops": [f"{stop} {REMEDIES.get(stop.setting, '')}" for stop in stops],
        "form": form,
        "targets": target_choices(kind, parsed),
        "likelier_kind": likelier_kind(kind, parsed),
        "most_shown": SHOWN,
        "refusals": preview.refusals[:SHOWN],
        "missing": missing,
        "missing_form": MissingForm(missing) if Depot.may_add(user) else None,
        "unplaced": unplaced_depots(user) if kind != "distances" else (),
        "confirm_form": ConfirmForm(),
    }
    if kind == "orders" and not parsed.stops:
        context["totals"] = order_totals(parsed.records, importer.date)
    elif not preview.stops:
        context["facts"] = facts_about(kind, parsed.records)
    return render(request, "imports/preview.html", context | sent)


class PreviewPage(View):
    def get(self, request: HttpRequest, kind: str, pk: int) -> HttpResponse:
        return show_preview(request, own_upload(request, kind, pk))

    def post(self, request: HttpRequest, kind: str, pk: int) -> HttpResponse:
        """Keep what the user has said about the file."""
        upload, sent = own_upload(request, kind, pk), request.POST
        if any("\x00" in value for _, values in sent.lists() for value in values):
            raise BadRequest("The form holds a NUL character.")
        if (other := sent.get("kind", "")) in FORMATS:
            require(IMPORTERS[other].model.may_change(request.user))
            return redirect(Upload.begin(upload.user, other, upload.name, bytes(upload.content)))
        upload.choices = {name: sent.get(name, "") for name in ChoicesForm.base_fields}
        columns = FORMATS[kind].schema.columns
        rows = zip(*map(sent.getlist, ("header", "proposed", "target")), strict=False)
        for header, proposed, target in rows:
            if target != proposed and target.partition(":")[0] in ("", *columns):
                upload.correct(header, target)
        if "forget" in sent:
            upload.pairs = []
        upload.save(update_fields=["choices", "pairs"])
        return redirect(upload)


@require_POST
def add_named(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    """Add the products and depots that the file names."""
    upload = own_upload(request, kind, pk)
    require(Product.may_add(upload.user) and Depot.may_add(upload.user))
    importer, parsed = read(upload)
    missing = missing_from(kind, parsed.records, upload.user, importer.depot)
    if not missing:
        return redirect(upload)
    form = MissingForm(missing, request.POST)
    if not form.is_valid():
        return show_preview(request, upload, missing_form=form)
    taken = filter(None, parsed.records.columns["code"]) if kind == "stations" else ()
    try:
        added = add_missing(upload.user, form.new_products(), form.new_depots(), taken)
    except IntegrityError:
        messages.error(request, "Nothing was added: someone else has just added one of these.")
    else:
        new = [row.label for row in added if row != missing.bypassed]
        if new:
            messages.success(request, f"Added {some_of(new)}.")
        if missing.bypassed and missing.bypassed in added:
            messages.success(request, f"Your depot is now named {missing.bypassed.label}.")
    return redirect(upload)


@require_POST
def confirm(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    upload, form = own_upload(request, kind, pk), ConfirmForm(request.POST)
    if not form.is_valid():
        return show_preview(request, upload, confirm_form=form)
    importer, parsed = read(upload, form.cleaned_data["unloading_minutes"])
    try:
        preview = importer.apply(parsed, "skip" in request.POST, request.POST.get("previewed", ""))
    except NotImportedError as error:
        messages.error(request, f"Nothing was imported. {error}")
        return redirect(upload)
    upload.finish()
    messages.success(request, f"Imported {kind} from {upload}: {preview.summary()}.")
    if onward := onward_page(upload.user):
        return redirect(onward)
    query = {}
    if kind in DATED:
        dates = {date or importer.date for date in parsed.records.columns.get("date", [None])}
        query["date"] = str(dates.pop() or "") if len(dates) == 1 else ""
    return redirect(reverse(list_page(kind), query=query))


@require_safe
def template(request: HttpRequest, kind: str, ending: str) -> HttpResponse:
    header, columns = IMPORTERS[kind].header, FORMATS[kind].schema.columns
    guide = [(name, columns[name].required, columns[name].meaning) for name in header]
    sheets = {kind.title(): (header, []), "Guide": (("Column", "Required", "Meaning"), guide)}
    content = to_csv(header, []) if ending == "csv" else to_xlsx(sheets)
    return download(content, f"{kind}-template.{ending}")


@require_safe
def export(request: HttpRequest, kind: str, ending: str) -> HttpResponse:
    day = DayForm(request.GET)
    if not day.is_valid():
        raise BadRequest("The date is not like 2026-03-25.")
    date = day.cleaned_data["date"] if kind in DATED else None
    importer = IMPORTERS[kind](signed_in(request), date=date)
    remedy = ""
    try:
        table = importer.export()
        remedy = " Export them as CSV."
        content = to_csv(*table) if ending == "csv" else to_xlsx({kind.title(): table})
    except SheetError as error:
        messages.error(request, f"{error}{remedy}")
        return redirect(list_page(kind))
    return download(content, f"{kind}-{date}.{ending}" if date else f"{kind}.{ending}")
