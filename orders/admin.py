from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from orders.models import Order, OrderLine
from portal.admin import PartInline, RecordAdmin


class LineInline(PartInline):
    model = OrderLine
    min_num = 1


@admin.register(Order)
class OrderAdmin(RecordAdmin):
    inlines = [LineInline]
    autocomplete_fields = ["station", "tankers"]
    date_hierarchy = "date"
    list_display = ["station", "date", "reference", "total_litres", "window", "priority"]
    list_filter = [
        ("station__depot", admin.RelatedOnlyFieldListFilter),
        *("priority", "one_off", "cancelled"),
    ]
    list_select_related = ["station"]
    ordering = ["-date", "id"]
    search_fields = ["reference", "station__code", "station__name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).prefetch_related("lines")
