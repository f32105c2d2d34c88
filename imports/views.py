from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views import View
from django.views.decorators.http import require_POST, require_safe

from accounts.scoping import require, signed_in
from imports.formats import FORMATS
from imports.formats.base import Parsed
from imports.formats.weeks import DAYS
from imports.forms import ChoicesForm, UploadForm, target_choices
from imports.importers import IMPORTERS
from imports.importers.base import SHOWN, Importer, NotImportedError
from imports.importers.names import product_names
from imports.models import Upload
from orders.forms import DayForm
from portal.downloads import download
from sheets.errors import SheetError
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
    listed = [column for name, column in columns.items() if name not in list(DAYS)[1:]]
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


def read(upload: Upload) -> tuple[Importer, Parsed]:
    answers = ChoicesForm(upload.choices).answers()
    depot, date = answers.pop("depot"), answers.pop("date")
    given = {name: answer for name, answer in answers.items() if answer}
    options = Options(**given, mapping=dict(upload.pairs))
    parsed = FORMATS[upload.kind].parse(bytes(upload.content), options, product_names())
    return IMPORTERS[upload.kind](upload.user, depot or "", date), parsed


class PreviewPage(View):
    def get(self, request: HttpRequest, kind: str, pk: int) -> HttpResponse:
        upload = own_upload(request, kind, pk)
        importer, parsed = read(upload)
        preview = importer.review(parsed)
        form = ChoicesForm(upload.choices)
        form.is_valid()
        for stop in preview.stops:
            if stop.setting in form.fields:
                form.add_error(stop.setting, REMEDIES[stop.setting])
        form.fit_to(kind, parsed, upload.user)
        context = page_context(kind) | {
            "upload": upload,
            "parsed": parsed,
            "preview": preview,
            "stops": [f"{stop} {REMEDIES.get(stop.setting, '')}" for stop in preview.stops],
            "form": form,
            "targets": target_choices(kind, parsed),
            "most_shown": SHOWN,
            "refusals": preview.refusals[:SHOWN],
        }
        return render(request, "imports/preview.html", context)

    def post(self, request: HttpRequest, kind: str, pk: int) -> HttpResponse:
        """Keep what the user has said about the file."""
        upload, sent = own_upload(request, kind, pk), request.POST
        if any("\x00" in value for _, values in sent.lists() for value in values):
            raise BadRequest("The form holds a NUL character.")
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
def confirm(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    upload = own_upload(request, kind, pk)
    importer, parsed = read(upload)
    try:
        preview = importer.apply(parsed, "skip" in request.POST, request.POST.get("previewed", ""))
    except NotImportedError as error:
        messages.error(request, f"Nothing was imported. {error}")
        return redirect(upload)
    upload.finish()
    messages.success(request, f"Imported {kind} from {upload}: {preview.summary()}.")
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
    try:
        content = (
            to_csv(*importer.export())
            if ending == "csv"
            else to_xlsx({kind.title(): importer.export()})
        )
    except SheetError as error:
        messages.error(request, f"{error} Export them as CSV.")
        return redirect(list_page(kind))
    return download(content, f"{kind}-{date}.{ending}" if date else f"{kind}.{ending}")
