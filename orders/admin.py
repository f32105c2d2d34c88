from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from orders.models import Order, OrderLine
from orders.services import fault_of
from portal.admin import PartInline, RecordAdmin


class ZeroIfEmptyForm(forms.ModelForm[Any]):
    """These may be empty. One that is not sent at all keeps its value."""

    OPTIONAL = ("min_drop_litres", "litre_value")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in self.fields.keys() & self.OPTIONAL:
            self.fields[name].required = False
            self.fields[name].disabled = self.is_bound and self.add_prefix(name) not in self.data

    def clean(self) -> None:
        super().clean()
        for name in self.cleaned_data.keys() & self.OPTIONAL:
            self.cleaned_data[name] = self.cleaned_data[name] or 0


class LineSet(forms.BaseInlineFormSet[OrderLine, Order, Any]):
    def clean(self) -> None:
        super().clean()
        if any(self.errors):
            return
        kept = [form for form in self if form.cleaned_data and not form.cleaned_data["DELETE"]]
        if fault := fault_of([form.instance.asked for form in kept], self.instance.is_optional):
            raise forms.ValidationError(fault)


class LineInline(PartInline):
    model = OrderLine
    form = ZeroIfEmptyForm
    formset = LineSet
    min_num = 1


@admin.register(Order)
class OrderAdmin(RecordAdmin):
    form = ZeroIfEmptyForm
    inlines = [LineInline]
    autocomplete_fields = ["station", "tankers"]
    date_hierarchy = "date"
    list_display = ["station", "date", "reference", "litres", "window", "priority"]
    list_filter = [
        ("station__depot", admin.RelatedOnlyFieldListFilter),
        *("priority", "one_off", "proposed", "cancelled"),
    ]
    list_select_related = ["station"]
    ordering = ["-date", "id"]
    readonly_fields = ["proposed", "reason"]
    search_fields = ["reference", "station__code", "station__name"]

    def litres(self, order: Order) -> str:
        return order.span + ", optional" * order.is_optional

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).prefetch_related("lines")
