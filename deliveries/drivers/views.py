from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet

from accounts.scoping import signed_in
from deliveries.drivers.forms import DriverForm
from deliveries.exports.forms import PeriodForm
from deliveries.models import Driver, Report
from fleet.tables import CodedTable
from portal import company
from portal.views import EditPage, ListPage
from sheets.errors import some_of


class DriverTable(CodedTable):
    depot = tables.Column(accessor="depot__label", order_by="depot__code")
    phone = tables.Column(attrs={"td": {"class": "text-nowrap"}})


class DriverList(ListPage):
    model = Driver
    table_class = DriverTable
    search_fields = ("code", "name", "phone", "depot__code", "depot__name")
    template_name = "deliveries/driver_list.html"
    intro = "Who drives the tankers. A driver needs no account: a link opens each day."

    def rows(self) -> QuerySet[Any]:
        return super().rows().select_related("depot")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        user = signed_in(self.request)
        if Report.objects.visible_to(user).exists():
            kwargs["period_form"] = PeriodForm(None, user)
        return super().get_context_data(**kwargs)


class DriverEdit(EditPage):
    model = Driver
    form_class = DriverForm

    def tell_consequences(self, form: Any) -> None:
        driver = form.instance
        days = driver.days.visible_to(self.request.user).filter(date__gte=company.today())
        left = days if driver.retired else days.exclude(depot=driver.depot_id)
        if named := [str(day) for day in left.select_related("tanker").order_by("date")]:
            messages.warning(
                self.request,
                f"{driver.label} is still down to drive {some_of(named)}. "
                "A day's link works until the day is given to someone else.",
            )
