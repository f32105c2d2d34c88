from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.urls import reverse

from portal import figures
from portal.tables import CodeColumn, FigureColumn
from portal.views import EditPage, ListPage
from stock.models import Reading, Tank
from stock.tanks.forms import TankForm


class TankTable(tables.Table):
    station = tables.Column(
        order_by=("station__code", "code"), linkify=lambda record: record.get_absolute_url()
    )
    code = CodeColumn("Tank")
    product = tables.Column(accessor="product__label", order_by="product__code")
    capacity = FigureColumn(figures.litres, "Capacity")
    safe_fill = FigureColumn(figures.litres, "Safe fill")
    heel = FigureColumn(figures.litres, "Heel")
    level = FigureColumn(
        figures.litres, "Last level", accessor="forecast__figures__level", orderable=False
    )
    read_at = tables.DateTimeColumn(
        "j M H:i", verbose_name="Read", accessor="forecast__read_at", default="No recent reading"
    )


class TankList(ListPage):
    model = Tank
    table_class = TankTable
    search_fields = ("station__code", "station__name", "code", "product__code", "product__name")
    template_name = "stock/tank_list.html"
    intro = "The stations' tanks whose stock you look after."

    def rows(self) -> QuerySet[Any]:
        rows = super().rows().select_related("station", "product", "forecast")
        return rows.order_by("station__code", "pk")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"add_route": "tank-new"}


class TankEdit(EditPage):
    model = Tank
    form_class = TankForm

    def saved_message(self, record: Any) -> str:
        saved = f"Saved tank {record.code} at {record.station.label}."
        if record.retired or Reading.objects.filter(tank=record).exists():
            return saved
        return f"{saved} Its forecast starts with its first reading: enter a dip."

    def tell_consequences(self, form: Any) -> None:
        if form.has_started_afresh:
            messages.warning(
                self.request,
                "Its product has changed, so its forecast starts afresh: check its daily sales, "
                "and enter a reading. If the old product was only a mistake, empty "
                "“Readings count from” on the tank's page.",
            )

    def after_save(self, record: Any) -> str:
        if "another" in self.request.POST:
            return f"{reverse('tank-new')}?station={record.station_id}"
        return "tank-list"
