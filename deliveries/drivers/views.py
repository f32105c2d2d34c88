from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet

from deliveries.drivers.forms import DriverForm
from deliveries.models import Driver
from fleet.tables import CodedTable
from portal.views import EditPage, ListPage


class DriverTable(CodedTable):
    depot = tables.Column(accessor="depot__label", order_by="depot__code")
    phone = tables.Column(attrs={"td": {"class": "text-nowrap"}})


class DriverList(ListPage):
    model = Driver
    table_class = DriverTable
    search_fields = ("code", "name", "phone", "depot__code", "depot__name")
    intro = "Who drives the tankers. A driver needs no account: a link opens each day."

    def rows(self) -> QuerySet[Any]:
        return super().rows().select_related("depot")


class DriverEdit(EditPage):
    model = Driver
    form_class = DriverForm
