from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from planning.models import Plan, PlanJob, Trip, UnservedOrder
from portal.admin import PartInline, ReadOnlyAdmin


@admin.register(PlanJob)
class PlanJobAdmin(ReadOnlyAdmin):
    date_hierarchy = "date"
    exclude = ["snapshot", "attempt_token", "request_key", "progress"]
    list_display = ["__str__", "date", "method", "status", "attempts", "requested_by", "created_at"]
    list_filter = ["status", "method", ("pruned_at", admin.EmptyFieldListFilter)]
    list_select_related = ["requested_by"]

    def get_exclude(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return self.exclude if obj and obj.cores > 1 else [*self.exclude, "cores"]


class TripInline(PartInline):
    model = Trip
    fields = [
        "number",
        "tanker_code",
        "shift",
        "depot_name",
        "loads_at_name",
        "litres",
        "capacity",
        "km",
    ]


class UnservedInline(PartInline):
    model = UnservedOrder
    fields = ["station_code", "station_name", "litres", "reason"]


@admin.register(Plan)
class PlanAdmin(ReadOnlyAdmin):
    date_hierarchy = "date"
    exclude = ["stages", "left_out"]
    inlines = [TripInline, UnservedInline]
    list_display = ["__str__", "date", "status", "cost", "km", "trip_count", "unserved_count"]
    list_filter = ["status"]

    def get_exclude(self, request: HttpRequest, obj: Any = None) -> list[str]:
        has_limit = obj and obj.most_litres is not None
        return self.exclude if has_limit else [*self.exclude, "most_litres"]
