"""A tanker's day, and the entries that a dispatcher makes in it."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe
from django.views.decorators.vary import vary_on_headers

from accounts.scoping import signed_in
from deliveries.board.alerts.kinds import grouped
from deliveries.board.alerts.orders import short_alerts
from deliveries.board.alerts.stock import Scene, stock_alerts
from deliveries.board.alerts.tankers import tanker_alerts
from deliveries.board.entry_form import EntryForm
from deliveries.board.fuel import tanker_account
from deliveries.board.log import log_of
from deliveries.board.subjects import Subject
from deliveries.board.tankers import tanker_day
from deliveries.board.today import product_names
from deliveries.board.views.drivers import driver_context
from deliveries.board.views.finding import board_url, find_day, find_day_to_change, page_before
from deliveries.board.views.today import live_context
from deliveries.board.wording import headline
from deliveries.confirming import unconfirmed
from deliveries.models import Report
from deliveries.shortfalls import shorts_on
from fleet.models import Depot
from orders.models import Order
from planning.models import Plan


@require_safe
@vary_on_headers("HX-Request")
def day_page(request: HttpRequest, **address: Any) -> HttpResponse:
    user, day = signed_in(request), find_day(request, **address)
    tanker, names = tanker_day(day), product_names()
    visible = set(Depot.objects.visible_to(user).values_list("pk", flat=True))
    shorts = shorts_on(day.date, [day.depot_id])
    own = [short for short in shorts if any(report.day == day for report in short.reports)]
    alerts = [*tanker_alerts(tanker, visible), *short_alerts(own, visible)]
    alerts += stock_alerts(Scene(day.date, visible, [tanker], is_whole=False))
    plan = tanker.progress.plan
    context = live_context(request) | {
        "date": day.date,
        "day": day,
        "tanker": tanker,
        "board_url": board_url(day.date),
        "plan": plan,
        "is_plan_visible": plan and Plan.objects.visible_to(user).filter(pk=plan.pk).exists(),
        "groups": grouped(user, alerts),
        "names": names,
        "account": tanker_account(tanker.progress, names),
        "log": log_of(tanker.progress, names),
        "may_enter": user.may_dispatch and plan and tanker.takes_entries,
        "may_be_confirmed": tanker.now >= 0 and unconfirmed(tanker.progress),
    }
    if "HX-Request" in request.headers:
        return render(request, "deliveries/board/day_live.html", context)
    return render(request, "deliveries/board/day.html", context | driver_context(request, day))


@require_http_methods(["GET", "HEAD", "POST"])
def entry(request: HttpRequest, **address: Any) -> HttpResponse:
    day = find_day_to_change(request, **address)
    subject = Subject.named(tanker_day(day), request.GET)
    form = EntryForm(request.POST if request.method == "POST" else None, subject)
    back = page_before(request, day.get_absolute_url())
    if report := form.try_to_enter(signed_in(request)):
        where = f" ({report.stop})" if report.stop else ""
        messages.success(request, f"Recorded for {day.label}: {headline(report)}{where}.")
        _warn_of_orders_made(request, report)
        return redirect(back)
    if form.is_bound and "at" not in request.POST:  # one click, with no form to put right
        reasons = " ".join(str(error) for errors in form.errors.values() for error in errors)
        messages.error(request, f"Nothing was recorded for {day.label}. {reasons}")
        return redirect(back)
    context = {"day": day, "subject": subject, "form": form}
    return render(request, "deliveries/board/entry.html", context)


def _warn_of_orders_made(request: HttpRequest, report: Report) -> None:
    if report.corrects and report.corrects.order_id:
        orders = Order.objects.visible_to(request.user).filter(cancelled=False)
        for order in orders.filter(makes_up__order=report.corrects.order_id):
            messages.warning(
                request, f"The order {order} stays. Change or cancel it if it is no longer right."
            )
