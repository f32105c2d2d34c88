from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from accounts.audit import delete_record
from accounts.scoping import signed_in
from portal.admin import ReadOnlyAdmin, RecordAdmin
from stock.calendar.services import changing_sales
from stock.models import DayOff, Reading, SalesChange, StoredForecast, Tank
from stock.refreshing import changing_tanks


@admin.register(Tank)
class TankAdmin(RecordAdmin):
    list_display = ["code", "station", "product", "capacity", "safe_fill", "heel", "retired"]
    list_filter = ["retired"]
    list_select_related = ["station", "product"]
    search_fields = ["code", "station__code", "station__name"]
    autocomplete_fields = ["station"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        with changing_tanks([obj]):
            super().save_model(request, obj, form, change)


@admin.register(Reading)
class ReadingAdmin(ReadOnlyAdmin):
    """Only `stock.recording` writes them, so that flags and forecasts keep in step."""

    list_display = ["taken_at", "tank", "litres", "source", "flag", "ruling"]
    list_select_related = ["tank__station"]
    search_fields = ["=tank__station__code"]
    # There may be millions, which are not to be sorted, or counted twice.
    ordering = ["-id"]
    sortable_by = []
    show_full_result_count = False


@admin.register(StoredForecast)
class ForecastAdmin(ReadOnlyAdmin):
    list_display = ["tank", "read_at"]
    list_select_related = ["tank__station"]
    search_fields = ["tank__station__code", "tank__station__name"]


class CalendarAdmin(RecordAdmin):
    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        delete_record(signed_in(request), obj)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        for row in queryset:
            self.delete_model(request, row)


@admin.register(DayOff)
class DayOffAdmin(CalendarAdmin):
    list_display = ["when", "depot", "note"]


@admin.register(SalesChange)
class SalesChangeAdmin(CalendarAdmin):
    list_display = ["first_day", "last_day", "percent", "depot", "station", "product", "note"]
    list_select_related = ["depot", "station", "product"]
    autocomplete_fields = ["station"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        with changing_sales(obj):
            super().save_model(request, obj, form, change)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        with changing_sales(obj):
            super().delete_model(request, obj)
