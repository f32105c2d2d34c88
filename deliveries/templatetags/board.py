import math
from collections.abc import Sequence
from urllib.parse import urlencode

from django import template
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

from deliveries.board import wording
from deliveries.board.entry_form import new_key
from deliveries.board.tankers import TankerDay
from deliveries.confirming import KINDS
from deliveries.models import Driver, Kind, Report
from deliveries.progress import Step
from planning.models import Trip
from portal.clock import format_span

register = template.Library()
register.simple_tag(new_key)
for words in (wording.against_plan, wording.by_product, wording.headline):
    register.filter(words)


@register.filter
def clock_of(minutes: float, tanker: TankerDay) -> str:
    return tanker.clock(minutes)


@register.filter
def time_of(report: Report, tanker: TankerDay) -> str:
    return tanker.time_of(report)


@register.filter
def arrival_against_plan(step: Step) -> str:
    return wording.against_plan(step.arrival - step.planned_arrival)


@register.filter
def window_of(step: Step, tanker: TankerDay) -> str:
    def shown(minutes: float) -> float | None:
        return tanker.day_clock.shown(minutes) if 0 < minutes < math.inf else None

    spans = (format_span(shown(opens), shown(closes)) for opens, closes in step.windows)
    return ", ".join(filter(None, spans))


@register.filter
def pip(step: Step) -> str:
    if not step.report:
        return "stranded" if step.is_stranded else ""
    if step.report.kind == Kind.FAILED:
        return "failed"
    return "short" if wording.is_short(step.report) else "done"


@register.filter
def news_status(tanker: TankerDay) -> str:
    if seen := tanker.news and tanker.news.seen:
        return f"{'Told of' if seen.user_id else 'Saw'} the change at {tanker.time_of(seen)}"
    return "Change not seen" if tanker.has_not_seen_a_change else "Its plan has changed"


@register.filter
def step_action(step: Step) -> str:
    return "Back" if step.kind == "return" else f"{KINDS[step.kind].label} as planned"


@register.filter
def step_label(step: Step, trip: Trip) -> str:
    return step.place if step.stop else f"trip {trip.number} {step.kind}"


@register.filter
def step_query(step: Step, trip: Trip) -> str:
    subject = {"kind": KINDS[step.kind], "plan": trip.plan_id, "trip": trip.number}
    return urlencode(subject | ({"stop": step.stop.position} if step.stop else {}))


@register.simple_tag
def driver_options(drivers: Sequence[Driver], chosen: Driver | None) -> SafeString:
    """A template's loop takes seconds over a hundred drivers for each of a hundred tankers."""
    listed = [*drivers, chosen] if chosen and chosen not in drivers else drivers
    options = [(each.pk, " selected" if each == chosen else "", each) for each in listed]
    return format_html_join("", '<option value="{}"{}>{}</option>', [("", "", "Nobody"), *options])
