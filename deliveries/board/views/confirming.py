"""Confirms a tanker's day, or a depot's, as planned."""

import datetime
import hashlib
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from accounts.scoping import signed_in
from deliveries.board.entering import confirm_days
from deliveries.board.tankers import TankerDay, tanker_day, tanker_days
from deliveries.board.today import in_code_order
from deliveries.board.views.finding import (
    board_url,
    find_day_to_change,
    find_depot,
    require_dispatcher,
)
from deliveries.confirming import unconfirmed
from deliveries.entries import EntryError
from deliveries.progress import Step
from planning.solver.model.wording import count, listing


@require_http_methods(["GET", "HEAD", "POST"])
def confirm_tanker(request: HttpRequest, **address: Any) -> HttpResponse:
    day = find_day_to_change(request, **address)
    return _confirm(request, day.label, day.date, [tanker_day(day)], day.get_absolute_url())


@require_http_methods(["GET", "HEAD", "POST"])
def confirm_depot(request: HttpRequest, **address: Any) -> HttpResponse:
    date, depot = find_depot(request, **address)
    require_dispatcher(request)
    tankers = in_code_order(tanker_days(date, [depot.pk]))
    return _confirm(request, depot.label, date, tankers, board_url(date))


def _confirm(
    request: HttpRequest, whose: str, date: datetime.date, tankers: list[TankerDay], back: str
) -> HttpResponse:
    at_odds = [each for each in tankers if _is_at_odds(each) and unconfirmed(each.progress)]
    left_out = at_odds if len(tankers) > 1 else []
    tankers = [each for each in tankers if each not in left_out]
    steps = {each: [step for _, step in unconfirmed(each.progress)] for each in tankers}
    stops = {each: [step for step in left if step.stop] for each, left in steps.items() if left}
    every_stop = [step for found in stops.values() for step in found]
    covers, error = _fingerprint(every_stop), ""
    if request.method == "POST":
        if not stops:
            messages.info(request, "Nothing is left to confirm.")
            return redirect(back)
        try:
            if request.POST.get("covers", covers) != covers:
                raise EntryError("", "The day has changed meanwhile. This is what is left now.")
            confirm_days(signed_in(request), [tanker.day for tanker in stops])
        except EntryError as refusal:
            error = f"Nothing was confirmed. {refusal}"
        else:
            messages.success(request, f"{count(len(every_stop), 'stop')} confirmed as planned.")
            return redirect(back)
    context = {
        "whose": whose,
        "date": date,
        "stops": stops.items(),
        "stop_count": len(every_stop),
        "litres": sum(step.litres.total() for step in every_stop),
        "not_due": sum(step.end > each.now for each, found in stops.items() for step in found),
        "reported": sum(tanker.stops_done for tanker in tankers),
        "stranded": sum(len(tanker.stranded) for tanker in tankers),
        "at_odds": listing(each.day.label for each in at_odds),
        "are_left_out": bool(left_out),
        "covers": covers,
        "error": error,
        "back": back,
    }
    return render(request, "deliveries/board/confirm.html", context)


def _is_at_odds(tanker: TankerDay) -> bool:
    """With the approved plan, so that "as planned" could count a load or an order twice."""
    from_older_plans = (run for run in tanker.progress.runs if run.is_off_plan)
    is_unfinished = any(not step.report for run in from_older_plans for step in run.stops)
    return is_unfinished or any(step.elsewhere for step in tanker.steps)


def _fingerprint(steps: list[Step]) -> str:
    stops = sorted(step.stop.pk for step in steps if step.stop)
    return hashlib.sha256(repr(stops).encode()).hexdigest()[:16]
