"""The litres that stored plans draw at each depot. A draw counts on its plan's date."""

import datetime
from collections.abc import Collection, Iterable

from django.db.models import QuerySet, Sum
from django.db.models.functions import Coalesce

from planning.models import Drop, Plan, PlanStatus

Draws = dict[tuple[int, int], int]  # by a depot's id and a product's


def approved_draws(
    date: datetime.date, depot_ids: Collection[int], but: Iterable[int] = ()
) -> Draws:
    plans = Plan.objects.filter(date=date, status=PlanStatus.APPROVED).exclude(pk__in=but)
    return draws_of(plans, depot_ids)


def draws_of(plans: QuerySet[Plan] | Collection[Plan], depot_ids: Collection[int]) -> Draws:
    drops = Drop.objects.filter(stop__trip__plan__in=plans).annotate(
        source=Coalesce("stop__trip__loads_at", "stop__trip__depot")
    )
    totals = drops.filter(source__in=depot_ids).order_by().values_list("source", "product")
    return {(depot, product): litres for depot, product, litres in totals.annotate(Sum("litres"))}
