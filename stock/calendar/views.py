from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from accounts.audit import delete_record
from accounts.scoping import require, signed_in
from orders.models import Order
from planning.solver.model import wording
from portal import company
from portal.tables import FigureColumn
from portal.views import EditPage, ListPage
from stock.calendar.forms import DayOffForm, SalesChangeForm
from stock.calendar.services import changing_sales
from stock.models import DayOff, SalesChange


class SalesChangeTable(tables.Table):
    first_day = tables.DateColumn("D j M Y", linkify=True)
    last_day = tables.DateColumn("D j M Y")
    percent = FigureColumn(lambda percent: f"{percent:+}%", "Sales")
    depot = tables.Column(accessor="depot__label", order_by="depot__code")
    station = tables.Column(accessor="station__label", order_by="station__code", default="All")
    product = tables.Column(accessor="product__label", order_by="product__code", default="All")
    note = tables.Column(default="")


class DayOffTable(tables.Table):
    when = tables.Column("Day", linkify=True, order_by=("date", "weekday"))
    depot = tables.Column(accessor="depot__label", order_by="depot__code")
    note = tables.Column(default="")


class SalesChangeList(ListPage):
    model = SalesChange
    table_class = SalesChangeTable
    search_fields = ("note", "depot__code", "depot__name", "station__code", "station__name")
    template_name = "stock/calendar_list.html"
    intro = "Raise or lower the forecast for a holiday, an event or a closure."

    def rows(self) -> QuerySet[Any]:
        rows = super().rows().select_related("depot", "station", "product")
        return rows if self.request.GET.get("past") else rows.filter(last_day__gte=company.today())


class DayOffList(ListPage):
    model = DayOff
    table_class = DayOffTable
    search_fields = ("note", "depot__code", "depot__name")
    template_name = "stock/calendar_list.html"
    intro = "Days with no deliveries. Proposals bring the fuel for them beforehand."

    def rows(self) -> QuerySet[Any]:
        rows = super().rows().select_related("depot")
        rows = rows.order_by(F("date").asc(nulls_first=True), "weekday", "depot__code")
        coming = Q(date=None) | Q(date__gte=company.today())
        return rows if self.request.GET.get("past") else rows.filter(coming)


class SalesChangeEdit(EditPage):
    model = SalesChange
    form_class = SalesChangeForm

    def saved_message(self, record: Any) -> str:
        return f"Saved: {record}."


class DayOffEdit(EditPage):
    model = DayOff
    form_class = DayOffForm

    def saved_message(self, record: Any) -> str:
        return f"Saved: {record}."

    def tell_consequences(self, form: Any) -> None:
        day, depots = form.instance, [each.depot for each in (form.instance, *form.others)]
        on_it = Q(date=day.date) if day.date else Q(date__iso_week_day=day.weekday + 1)
        orders = Order.objects.filter(
            on_it, date__gte=company.today(), station__depot__in=depots, cancelled=False
        )
        if count := orders.count():
            placed = wording.count(count, "order")
            messages.warning(self.request, f"That day already has {placed}, to move or cancel.")


@require_POST
def delete_sales_change(request: HttpRequest, pk: int) -> HttpResponse:
    change = get_object_or_404(SalesChange.objects.visible_to(request.user), pk=pk)
    require(change.may_change(request.user))
    with changing_sales(change):
        delete_record(signed_in(request), change)
    messages.success(request, f"Deleted: {change}.")
    return redirect("saleschange-list")


@require_POST
def delete_day_off(request: HttpRequest, pk: int) -> HttpResponse:
    day = get_object_or_404(DayOff.objects.visible_to(request.user), pk=pk)
    delete_record(signed_in(request), day)
    messages.success(request, f"Deleted: {day}.")
    return redirect("dayoff-list")
