from typing import Any

from django.contrib import messages
from django.db import transaction
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from accounts.audit import delete_record
from accounts.scoping import require, signed_in
from fleet import forms, site_forms, tables
from fleet.models import Depot, Distance, OffRoad, Product, Station, Tanker
from fleet.off_road import put_back_on_road, take_off_road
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
    template_name = "fleet/depot_list.html"
    intro = "Where tankers are kept, and where they load."

    def rows(self) -> QuerySet[Any]:
        counts = {"station_count": count_at_depot(Station), "tanker_count": count_at_depot(Tanker)}
        return super().rows().annotate(**counts).prefetch_related("products", "opening_periods")


class DepotEdit(EditPage):
    model = Depot
    form_class = site_forms.DepotForm

    def tell_consequences(self, form: Any) -> None:
        if tankers := form.unlisted_by:
            codes = ", ".join(tanker.code for tanker in tankers)
            text = f"Tankers that no longer load at {form.instance.label}: {codes}."
            if stranded := [tanker.code for tanker in tankers if tanker.has_nowhere_to_load]:
                text += f" Left with nowhere to load: {', '.join(stranded)}."
            messages.warning(self.request, text)


class StationList(ListPage):
    model = Station
    table_class = tables.StationTable
    search_fields = ("code", "name", "address", "depot__code", "depot__name")
    intro = "The places that you deliver to."

    def rows(self) -> QuerySet[Any]:
        return super().rows().select_related("depot").prefetch_related("opening_periods")


class StationEdit(EditPage):
    model = Station
    form_class = site_forms.StationForm


class TankerList(ListPage):
    model = Tanker
    table_class = tables.TankerTable
    search_fields = ("code", "name", "depot__code", "depot__name")
    template_name = "fleet/tanker_list.html"
    intro = "The fleet, with each tanker's compartments from front to back."

    def rows(self) -> QuerySet[Any]:
        rows = super().rows().select_related("depot", "hours_rule")
        return rows.prefetch_related("compartments__products", "off_road")


class TankerEdit(EditPage):
    model = Tanker
    form_class = forms.TankerForm


@require_http_methods(["GET", "HEAD", "POST"])
def add_off_road(request: HttpRequest, pk: int) -> HttpResponse:
    tanker = get_object_or_404(Tanker.objects.visible_to(request.user), pk=pk)
    require(Tanker.may_change(request.user))
    form = forms.OffRoadForm(request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "fleet/off_road_form.html", {"form": form, "tanker": tanker})
    period = take_off_road(signed_in(request), tanker, **form.cleaned_data)
    messages.success(request, f"Tanker {tanker.code} is off the road: {period}.")
    return redirect(tanker)


@require_POST
def delete_off_road(request: HttpRequest, pk: int) -> HttpResponse:
    period = get_object_or_404(OffRoad.objects.visible_to(request.user), pk=pk)
    put_back_on_road(signed_in(request), period)
    messages.success(request, f"Removed the dates {period.dates}.")
    return redirect(period.tanker)


class DistanceList(ListPage):
    model = Distance
    table_class = tables.DistanceTable
    search_fields = ("origin__code", "origin__name", "destination__code", "destination__name")
    intro = "Road distances that you have entered. They outrank fetched ones and estimates."

    def rows(self) -> QuerySet[Any]:
        rows = super().rows().select_related("origin", "destination")
        return rows.order_by("origin_id", "destination_id")


class DistanceEdit(EditPage):
    model = Distance
    form_class = forms.DistanceForm


@require_POST
@transaction.atomic
def delete_distance(request: HttpRequest, pk: int) -> HttpResponse:
    visible = Distance.objects.visible_to(request.user)
    doomed = [way := get_object_or_404(visible, pk=pk)]
    require(Distance.may_change(request.user))
    if "way_back" in request.POST:
        doomed += visible.filter(origin=way.destination, destination=way.origin)
    for distance in doomed:
        delete_record(signed_in(request), distance)
    messages.success(request, f"Deleted {' and '.join(map(str, doomed))}.")
    return redirect("distance-list")
