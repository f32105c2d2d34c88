"""Steps and reports in a dispatcher's words."""

from collections.abc import Collection, Mapping

from deliveries.models import Kind, Report
from deliveries.progress import Step
from planning.plans.differences import NOTICEABLE_MINUTES
from planning.solver.model.wording import duration
from portal import figures


def by_product(litres: Mapping[int, int], names: Mapping[int, str]) -> str:
    return ", ".join(f"{figures.litres(n)} {names[pk]}" for pk, n in sorted(litres.items()))


def step_name(step: Step) -> str:
    opening = {"loading": "Loading at", "stop": "The delivery to", "return": "The return to"}
    return f"{opening[step.kind]} {step.place}"


def against_plan(minutes: float) -> str:
    if abs(minutes) < NOTICEABLE_MINUTES:
        return ""
    return f"{duration(abs(minutes))} {'late' if minutes > 0 else 'early'}"


def is_short(report: Report) -> bool:
    return report.kind == Kind.DELIVERED and bool(report.planned_litres - report.litres)


def headline(report: Report) -> str:
    if report.kind == Kind.LATE:
        return f"Running {duration(report.minutes or 0)} late"
    if report.kind == Kind.SEEN:
        return f"{'Told of' if report.user_id else 'Saw'} plan {report.plan_id}"
    words = "Delivered short" if is_short(report) else report.get_kind_display()
    return f"{words}: {report.get_reason_display().lower()}" if report.reason else words


def quoted_note(report: Report) -> list[str]:
    return [f"“{report.note}”"] if report.note else []


def carrier(report: Report, visible: Collection[int]) -> str:
    """Name a report's tanker only to those who work at its depot."""
    return report.day.label if report.day.depot_id in visible else "Another depot's tanker"
