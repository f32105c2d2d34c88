"""The list and edit pages that every kind of record shares."""

from typing import Any, ClassVar

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views import View
from django_tables2 import SingleTableView

from accounts.audit import Record, changes_shown
from accounts.scoping import Scoped, require, signed_in
from portal.forms import RecordForm

SEARCH_WORDS = 8


def search(rows: QuerySet[Any], fields: tuple[str, ...], text: str) -> QuerySet[Any]:
    """Keep the rows in which every word is found in one of the fields."""
    if "\x00" in text:
        raise BadRequest("The search holds a NUL character.")
    for word in text.split()[:SEARCH_WORDS]:
        rows = rows.filter(Q(*((f"{name}__icontains", word) for name in fields), _connector=Q.OR))
    return rows


def route_names(model: type[Scoped]) -> dict[str, Any]:
    name = model._meta.model_name
    return {
        "noun": model._meta.verbose_name,
        "plural": model._meta.verbose_name_plural,
        "list_route": f"{name}-list",
        "add_route": f"{name}-add",
    }


class ListPage(SingleTableView):
    """A searchable, sortable table of the rows that the user may see."""

    model: type[Scoped]
    search_fields: ClassVar[tuple[str, ...]] = ()
    intro = ""
    template_name = "portal/list.html"
    table_pagination = {"per_page": 50}

    def rows(self) -> QuerySet[Any]:
        return self.model.objects.visible_to(self.request.user)

    def get_queryset(self) -> QuerySet[Any]:
        rows = self.rows()
        if hasattr(self.model, "retired") and not self.request.GET.get("retired"):
            rows = rows.filter(retired=False)
        return search(rows, self.search_fields, self.request.GET.get("q", ""))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            **route_names(self.model),
            intro=self.intro,
            may_add=self.model.may_add(self.request.user),
            can_be_retired=hasattr(self.model, "retired"),
            **kwargs,
        )


class EditPage(View):
    """Adds a record, or shows one with its history. Read-only for those who may not change it."""

    model: ClassVar[type[Record]]
    form_class: ClassVar[type[RecordForm[Any]]]

    def get(self, request: HttpRequest, pk: int | None = None) -> HttpResponse:
        record = self.find(pk)
        initial = {} if pk else request.GET.dict()
        return self.show(self.form_class(user=signed_in(request), instance=record, initial=initial))

    def post(self, request: HttpRequest, pk: int | None = None) -> HttpResponse:
        record = self.find(pk)
        require(self.model.may_change(request.user))
        form = self.form_class(request.POST, user=signed_in(request), instance=record)
        if form.try_to_write():
            messages.success(request, self.saved_message(record))
            self.tell_consequences(form)
            return redirect(self.after_save(record))
        return self.show(form)

    def find(self, pk: int | None) -> Record:
        if pk is None:
            require(self.model.may_add(self.request.user))
            return self.model()
        return get_object_or_404(self.model.objects.visible_to(self.request.user), pk=pk)

    def saved_message(self, record: Any) -> str:
        return f"Saved {self.model._meta.verbose_name} {record}."

    def tell_consequences(self, form: Any) -> None:
        """Say what else the save has changed."""

    def after_save(self, record: Any) -> str:
        return route_names(self.model)["list_route"]

    def show(self, form: RecordForm[Any]) -> HttpResponse:
        # The form's own instance holds whatever was typed, valid or not.
        stored = self.find(self.kwargs["pk"]) if "pk" in self.kwargs else None
        context = route_names(self.model) | {
            "form": form,
            "record": stored,
            "may_change": self.model.may_change(self.request.user),
            "changes": changes_shown(signed_in(self.request), stored, 20) if stored else (),
        }
        meta = self.model._meta
        return render(self.request, f"{meta.app_label}/{meta.model_name}_form.html", context)
