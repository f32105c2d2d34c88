from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from orders.models import Order, OrderLine
from orders.services import fault_of
from portal.admin import PartInline, RecordAdmin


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
    formset = LineSet
    min_num = 1


@admin.register(Order)
class OrderAdmin(RecordAdmin):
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
