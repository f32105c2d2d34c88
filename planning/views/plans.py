import json
from typing import Any

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from planning.approval import approval_state
from planning.loads import loads_of
from planning.models import Plan
from planning.solver import plan_to_json
from planning.storing import read_solution
from portal import figures
from portal.downloads import download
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
    litres = FigureColumn(figures.litres, "Delivered")
    km = FigureColumn(figures.km, "Distance")
    cost = FigureColumn(figures.money)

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
    trips = list(plan.trips.prefetch_related("stops__drops"))
    context = {
        "plan": plan,
        "trips": [(trip, loads_of(trip)) for trip in trips],
        "tankers": list(dict.fromkeys(trip.tanker_code for trip in trips)),
        "fleet_cost": sum(trip.fixed_cost + trip.trip_cost for trip in trips),
        "approval": approval_state(plan, request.user),
    }
    return render(request, "planning/plan.html", context)


@require_safe
def plan_file(request: HttpRequest, pk: int) -> HttpResponse:
    plan = find_plan(request, pk)
    content = json.dumps(plan_to_json(read_solution(plan)), ensure_ascii=False, indent=1)
    return download(content, f"plan-{plan.date}-{plan.pk}.json")
