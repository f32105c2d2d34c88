"""The pages that start a study. htmx posts them back to be redrawn as their choices change."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods
from django_htmx.http import reswap

from accounts.scoping import require, signed_in
from reports.models.studies import Study, StudyKind
from reports.studies.changes import KINDS
from reports.studies.fleet.forms import CandidateFormSet
from reports.studies.forms.candidates import redrawn_candidates
from reports.studies.forms.changes import ChangeList
from reports.studies.forms.study import StudyForm
from reports.studies.forms.suggestions import suggested

takes_a_form = require_http_methods(["GET", "HEAD", "POST"])


def _study_form(request: HttpRequest) -> StudyForm:
    user = signed_in(request)
    require(Study.may_add(user))
    if request.method == "POST":
        return StudyForm(request.POST, user)
    return StudyForm.opened_with(suggested(request.GET, user), user)


def _is_start(request: HttpRequest) -> bool:
    return request.method == "POST" and "HX-Request" not in request.headers


@takes_a_form
def what_if(request: HttpRequest) -> HttpResponse:
    form = _study_form(request)
    changes = ChangeList(form.context)
    if _is_start(request) and form.is_valid():  # until the days are right, no change can be judged
        changes.bind(request.POST)
        cleaned = changes.cleaned()
        if cleaned is not None and (study := form.start_study(changes=cleaned)):
            return redirect(study)
    elif request.method == "POST":
        changes.redraw(request.POST)
    else:
        changes.prefill(request.GET)
    return _page(request, "new_what_if", form, changes=changes, kinds=KINDS)


@takes_a_form
def best_fleet(request: HttpRequest) -> HttpResponse:
    form = _study_form(request)
    formset: Any
    if _is_start(request) and form.is_valid():
        formset = CandidateFormSet(request.POST, context=form.context)  # type: ignore[call-arg]
        if formset.is_valid() and (
            study := form.start_study(kind=StudyKind.FLEET, candidates=formset.candidates())
        ):
            return redirect(study)
    else:
        formset = redrawn_candidates(request.POST, form.context)
    return _page(request, "new_best_fleet", form, formset=formset)


def _page(request: HttpRequest, name: str, form: StudyForm, **context: Any) -> HttpResponse:
    context |= {"form": form, "was_refused": _is_start(request)}
    response = render(request, f"reports/studies/{name}.html", context)
    sent = request.POST
    if sent.get("offered") == form.offered and not {"add", "remove"} & set(sent):
        reswap(response, "none")  # the choices stand, and someone may be typing in them
    return response
