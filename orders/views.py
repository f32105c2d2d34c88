from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join

from orders.forms import DayForm, OrderForm
from orders.models import Order, Priority
from portal.tables import FigureColumn
from portal.views import EditPage, ListPage


class OrderTable(tables.Table):
    station = tables.Column(
        order_by="station__code", linkify=lambda record: record.get_absolute_url()
    )
    date = tables.DateColumn("j M Y", attrs={"td": {"class": "text-nowrap"}})
    depot = tables.Column(
        "Depot", accessor="station__depot__label", order_by="station__depot__code"
    )
    reference = tables.Column()
    lines = tables.ManyToManyColumn(verbose_name="Products", separator=" · ")
    total_litres = FigureColumn("{} L".format, "Total", accessor="span", orderable=False)
    window = tables.Column(order_by="earliest", default="Any time")
    priority = tables.Column(orderable=False)

    def render_priority(self, record: Order) -> str:
        if record.cancelled:
            return format_html('<span class="badge">{}</span>', "Cancelled")
        colour = "bg-red-lt" if record.priority == Priority.HIGH else "bg-transparent"
        badges = [(colour, record.get_priority_display())]
        if record.priority == Priority.NORMAL and (record.is_optional or record.proposed):
            badges.clear()
        if record.one_off:
            badges.append(("bg-purple-lt", "One-off"))
        if record.is_optional:
            badges.append(("bg-teal-lt", "Optional"))
        if record.proposed:
            badges.append(("bg-azure-lt", "Proposed"))
        return format_html_join(" ", '<span class="badge {}">{}</span>', badges)


class OrderList(ListPage):
    model = Order
    table_class = OrderTable
    template_name = "orders/order_list.html"
    search_fields = ("reference", "station__code", "station__name", "station__depot__name")
    intro = "What each station needs, day by day."

    def day_form(self) -> DayForm:
        """Today unless another day is asked for. An empty date means every day."""
        return DayForm({"date": self.request.GET.get("date", timezone.localdate())})

    def rows(self) -> QuerySet[Any]:
        rows = super().rows().select_related("station__depot").prefetch_related("lines__product")
        form = self.day_form()
        if not form.is_valid():
            return rows.none()
        day = form.cleaned_data["date"]
        return (rows.filter(date=day) if day else rows).order_by("-date", "id")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(day_form=self.day_form(), **kwargs)


class OrderEdit(EditPage):
    model = Order
    form_class = OrderForm

    def after_save(self, record: Order) -> str:
        query = {"date": record.date.isoformat()}
        if self.request.GET.get("back") == "grid":
            return reverse("order-grid", query=query | {"depot": self.request.GET.get("depot", "")})
        return reverse("order-list", query=query)
