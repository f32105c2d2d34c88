"""Drivers can be edited here. What happened can only be read."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from deliveries.models import Delivery, Driver, DriverDay, Report, ReportLine, Shortfall
from fleet.admin import BY_DEPOT, CodedAdmin
from fleet.models import Product
from portal import figures
from portal.admin import PartInline, ReadOnlyAdmin

BY_DAYS_DEPOT = ("day__depot", admin.RelatedOnlyFieldListFilter)


@admin.register(Driver)
class DriverAdmin(CodedAdmin):
    fields = list_display = ("code", "name", "depot", "phone", "retired")
    list_filter = [BY_DEPOT, "retired"]
    list_select_related = ["depot"]


class DrivenAdmin(ReadOnlyAdmin):
    @admin.display(description="Driver", ordering="driver__code")
    def driver_code(self, row: DriverDay | Report) -> str | None:
        """The name belongs to the depot where the driver works now."""
        return row.driver.code if row.driver else None


@admin.register(DriverDay)
class DriverDayAdmin(DrivenAdmin):
    date_hierarchy = "date"
    fields = list_display = ("date", "depot", "tanker", "shift", "driver_code")
    list_filter = [BY_DEPOT]
    list_select_related = ["depot", "tanker", "driver"]
    search_fields = ["tanker__code", "driver__code"]


class ReportLineInline(PartInline):
    model = ReportLine
    fields = ["product", "planned", "litres"]
    verbose_name_plural = "litres"


@admin.register(Report)
class ReportAdmin(DrivenAdmin):
    date_hierarchy = "day__date"
    fields = [
        *("day", "kind", "at", "plan", "trip", "stop", "order", "reason", "minutes", "note"),
        *("corrects", "source", "user", "driver_code", "entered_at", "received_at", "key"),
    ]
    inlines = [ReportLineInline]
    list_display = ["__str__", "day", "kind", "at", "stop", "reason", "source", "driver_code"]
    list_filter = [BY_DAYS_DEPOT, "kind", "source"]
    list_select_related = ["day__tanker", "stop", "driver"]
    ordering = ["-id"]
    search_fields = ["day__tanker__code", "stop__station_code", "stop__station_name", "key"]


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    date_hierarchy = "day__date"
    fields = list_display = ("day", "order", "planned_litres", "litres", "report")
    list_filter = [BY_DAYS_DEPOT]
    ordering = ["-id"]
    search_fields = ["day__tanker__code", "order__station__code", "order__reference"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = super().get_queryset(request)
        return rows.select_related("day__tanker", "order__station", "report")


@admin.register(Shortfall)
class ShortfallAdmin(ReadOnlyAdmin):
    fields = ["order", "missing", "new_order", "user", "at"]
    list_display = ["order", "total", "new_order", "user", "at"]
    list_select_related = ["order__station", "new_order__station", "user"]
    ordering = ["-id"]
    search_fields = ["order__station__code", "order__reference"]

    @admin.display(description="Litres")
    def total(self, row: Shortfall) -> str:
        return figures.litres(sum(row.litres.values()))

    @admin.display(description="Litres")
    def missing(self, row: Shortfall) -> str:
        products = Product.objects.filter(pk__in=row.litres)
        return ", ".join(
            f"{figures.litres(row.litres[str(each.pk)])} of {each.label}" for each in products
        )
