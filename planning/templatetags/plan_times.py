from django import template

from planning.display.times import PlanTimes
from planning.models import Plan, Trip

register = template.Library()


@register.filter
def time_in(minutes: float | None, plan: Plan) -> str:
    return PlanTimes(plan).at(minutes)


@register.filter
def span_of(trip: Trip) -> str:
    return PlanTimes(trip.plan).span(trip.begins, trip.end)
