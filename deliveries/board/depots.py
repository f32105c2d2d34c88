"""Where each depot's day stands, and the next thing to do about it."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Sum
from django.db.models.functions import Coalesce
from django.urls import reverse

from accounts.models import User
from deliveries.board.staleness import is_stale
from fleet.models import Depot
from fleet.terminals import without_bare_terminals
from orders.models import Order
from planning.models import Plan, PlanJob, PlanStatus, Stop
from planning.models.jobs import UNFINISHED


class NextStep(NamedTuple):
    situation: str
    action: str = ""
    url: str = ""
    done: bool = False


@dataclass
class Standing:
    depot: Depot
    date: datetime.date
    litres: int = 0  # that are required
    most_litres: int = 0  # with top-ups and optional orders
    unplanned: int = 0
    planned: int = 0
    approved: int = 0
    job: PlanJob | None = None  # one that is under way, or else the newest
    draft: Plan | None = None  # the newest, unless an approval has overtaken it
    approved_plan: Plan | None = None
    next_step: NextStep | None = None

    @property
    def orders(self) -> int:
        return self.unplanned + self.planned + self.approved


def standings(user: User, date: datetime.date) -> list[Standing]:
    depots = without_bare_terminals(Depot.objects.visible_to(user).filter(retired=False))
    days = {depot.pk: Standing(depot, date) for depot in depots}
    visible = set(Plan.objects.visible_to(user).filter(date=date).values_list("pk", flat=True))
    _find_plans(days, date, visible)
    _find_jobs(days, date, user)
    _count_orders(days, date)
    latest = {plan for day in days.values() if (plan := day.draft or day.approved_plan)}
    stale = {plan for plan in latest if plan.pk in visible and is_stale(plan)}
    for day in days.values():
        day.next_step = _next_step(day, visible, stale)
    return list(days.values())


def _find_plans(days: dict[int, Standing], date: datetime.date, visible: set[int]) -> None:
    plans = Plan.objects.filter(date=date, depots__in=days).exclude(status=PlanStatus.SUPERSEDED)
    for plan in (
        plans.distinct().prefetch_related("depots").order_by("-status", "pk")
    ):  # drafts first
        for day in (days[depot.pk] for depot in plan.depots.all() if depot.pk in days):
            if plan.approved_at:
                day.approved_plan = plan
                if day.draft and day.draft.created_at < plan.approved_at:
                    day.draft = None
            elif plan.pk in visible:
                day.draft = plan


def _find_jobs(days: dict[int, Standing], date: datetime.date, user: User) -> None:
    jobs = PlanJob.objects.visible_to(user).filter(date=date).prefetch_related("depots")
    for job in jobs.order_by("pk"):
        for day in (days[depot.pk] for depot in job.depots.all() if depot.pk in days):
            if not day.job or day.job.is_finished or not job.is_finished:
                day.job = job


def _count_orders(days: dict[int, Standing], date: datetime.date) -> None:
    drafts = [day.draft for day in days.values() if day.draft]
    drafted = set(Stop.objects.filter(trip__plan__in=drafts).values_list("order", flat=True))
    orders = Order.objects.filter(date=date, station__depot__in=days, cancelled=False)
    columns = "pk", "station__depot", "commitment__plan__date", "prize"
    rows = orders.values_list(*columns).annotate(
        least=Sum("lines__litres"), most=Sum(Coalesce("lines__max_litres", "lines__litres"))
    )
    for pk, depot, approved_for, prize, litres, most in rows:
        day = days[depot]
        day.most_litres += most or 0
        if prize is None:
            day.litres += litres or 0
        if approved_for == date:
            day.approved += 1
        elif pk in drafted:
            day.planned += 1
        elif prize is None or not (day.draft or day.approved_plan):  # a plan may do without it
            day.unplanned += 1


def _next_step(day: Standing, visible: set[int], stale: set[Plan]) -> NextStep:
    job, plan = day.job, day.draft or day.approved_plan
    if job and job.status in UNFINISHED:
        return NextStep(f"{job} is {job.status}.", "Watch it", job.get_absolute_url())
    if plan is None:
        return _first_step(day)
    if plan.pk not in visible:
        situation = "Approved in a plan that is shared with another depot."
        return NextStep(situation, done=not day.unplanned)
    url = plan.get_absolute_url()
    if plan in stale:
        return NextStep(f"The day has changed since {plan} was made.", "Review and replan", url)
    if day.draft:
        return NextStep(f"{plan} is waiting for approval.", "Review and approve", url)
    if day.unplanned:
        return NextStep(f"{plan} is approved, but leaves orders out.", "See why", url)
    return NextStep(
        f"{plan} is approved. The sheets are ready to print.", "Open the plan", url, True
    )


def _first_step(day: Standing) -> NextStep:
    if not day.orders:
        url = reverse("order-grid", query={"date": str(day.date), "depot": day.depot.pk})
        return NextStep("There are no orders yet.", "Enter orders", url)
    url = reverse("job-new", query={"date": str(day.date), "depots": day.depot.pk})
    last_try = f" {day.job.message}" if day.job and day.job.message else ""
    return NextStep(f"The orders have no plan yet.{last_try}", "Plan", url)
