from typing import Any

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from fleet import forms, tables
from fleet.models import Depot, Distance, Product, Station, Tanker
from portal.views import EditPage, ListPage


class ProductList(ListPage):
    model = Product
    table_class = tables.ProductTable
    search_fields = ("code", "name")
    intro = "The fuels that stations order. A compartment carries one of them on a trip."


class ProductEdit(EditPage):
    model = Product
    form_class = forms.ProductForm


def count_at_depot(model: type[Station | Tanker]) -> Coalesce:
    rows = model.objects.filter(depot=OuterRef("pk"), retired=False).order_by().values("depot")
    return Coalesce(Subquery(rows.annotate(total=Count("pk")).values("total")), 0)


class DepotList(ListPage):
    model = Depot
    table_class = tables.DepotTable
    search_fields = ("code", "name", "address")
    intro = "Where tankers load, and where each trip starts and ends."

    def rows(self) -> QuerySet[Any]:
        counts = {"station_count": count_at_depot(Station), "tanker_count": count_at_depot(Tanker)}
        return super().rows().annotate(**counts)


class DepotEdit(EditPage):
    model = Depot
    form_class = forms.DepotForm


class StationList(ListPage):
    model = Station
    table_class = tables.StationTable
    search_fields = ("code", "name", "address", "depot__code", "depot__name")
    intro = "The places that you deliver to."

    def rows(self) -> QuerySet[Any]:
        return super().rows().select_related("depot")


class StationEdit(EditPage):
    model = Station
    form_class = forms.StationForm


class TankerList(ListPage):
    model = Tanker
    table_class = tables.TankerTable
    search_fields = ("code", "name", "depot__code", "depot__name")
    intro = "The fleet, with each tanker's compartments from front to back."

    def rows(self) -> QuerySet[Any]:
        return super().rows().select_related("depot").prefetch_related("compartments__products")


class TankerEdit(EditPage):
    model = Tanker
    form_class = forms.TankerForm


class DistanceList(ListPage):
    model = Distance
    table_class = tables.DistanceTable
    search_fields = ("origin__code", "origin__name", "destination__code", "destination__name")
    intro = "Road distances that you have entered. They outrank any estimate."

    def rows(self) -> QuerySet[Any]:
        rows = super().rows().select_related("origin", "destination")
        return rows.order_by("origin_id", "destination_id")


class DistanceEdit(EditPage):
    model = Distance
    form_class = forms.DistanceForm
