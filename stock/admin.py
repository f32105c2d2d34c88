from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from portal.admin import RecordAdmin
from stock.models import Tank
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
