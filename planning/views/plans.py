from typing import Any

import django_tables2 as tables
from django.conf import settings
from django.db.models import QuerySet, prefetch_related_objects
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from fleet.roads.sources import current_source
from planning.display.page import changeable_parts
from planning.display.places import place_sites
from planning.display.roads import road_shapes
from planning.models import Plan
from planning.plans.approval import approval_state
from planning.plans.loads import loaded_trips
from planning.plans.stock_warnings import stock_warnings
from portal import figures
from portal.tables import FigureColumn
from portal.views import ListPage


def find_plan(request: HttpRequest, pk: int) -> Plan:
    return get_object_or_404(Plan.objects.visible_to(request.user).select_related("job"), pk=pk)


class PlanTable(tables.Table):
    id = tables.Column("Plan", linkify=True)
    status = tables.TemplateColumn(template_name="planning/plan_status.html")
    date = tables.DateColumn("D j M Y", verbose_name="Day")
    depot_names = tables.Column("Depots", orderable=False)
    method = tables.Column("Method", accessor="job__method")
    trip_count = FigureColumn(figures.grouped, "Trips")
    unserved_count = FigureColumn(figures.grouped, "Unserved")
    litres = FigureColumn(figures.litres, "Planned litres")
    km = FigureColumn(figures.km, "Planned km")
    cost = FigureColumn(figures.money, "Planned cost")

    def render_id(self, record: Plan) -> str:
        return str(record)

    def render_cost(self, record: Plan) -> str:
        return f"{figures.money(record.cost)} {record.currency}"


class PlanList(ListPage):
    model = Plan
    table_class = PlanTable
    template_name = "planning/plan_list.html"
    search_fields = ("date", "status", "depots__code", "depots__name")
    intro = "Every plan that has been made, newest day first."

    def rows(self) -> QuerySet[Any]:
        rows = super().rows().select_related("job").defer("stages", "job__progress")
        return rows.prefetch_related("depots").distinct()


@require_safe
def plan_page(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_plan(request, pk)
    prefetch_related_objects([plan], "depots")
    drawn = place_sites(plan.job.snapshot.problem) | {
        "tiles": settings.TILE_URL,
        "attribution": settings.TILE_ATTRIBUTION,
        "roads": reverse("plan-roads", args=[pk]) if current_source() else "",
    }
    context = {"approval": approval_state(plan, request.user), "map": drawn}
    parts = changeable_parts(plan, request.user, stock_warnings(plan))
    return render(request, "planning/plan.html", context | parts)


@require_safe
def roads(request: HttpRequest, pk: int) -> HttpResponse:
    """The road shapes, apart from the page because they can be many times its size."""
    plan = find_plan(request, pk)
    shapes = road_shapes(plan.job.snapshot, loaded_trips(plan.trips.all()))
    return JsonResponse({"legs": [[*leg, line] for leg, line in shapes.items()]})
