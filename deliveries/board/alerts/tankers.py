"""Alerts about a tanker's day."""

from collections.abc import Collection, Iterator
from typing import Any

from deliveries.board.alerts.kinds import Alert
from deliveries.board.tankers import TankerDay
from deliveries.board.wording import by_product, carrier, quoted_note, step_name
from deliveries.progress import Step
from planning.plans.differences import NOTICEABLE_MINUTES
from planning.solver.model.wording import count, duration, listing
from portal import figures


def tanker_alerts(tanker: TankerDay, visible: Collection[int]) -> Iterator[Alert]:
    """Once its day is over, only what still needs a decision. `visible` is the user's depots."""
    yield from _breakdown(tanker)
    yield from _fuel_left(tanker)
    if not tanker.is_over:
        yield from _windows(tanker)
        yield from _silence(tanker)
        yield from _against_the_plan(tanker, visible)


def _alert(
    tanker: TankerDay, kind: str, title: str, lines: list[str], weight: float = 0, **about: Any
) -> Alert:
    day, run = tanker.day, about.get("run")
    subject = f"{tanker.slug}-{run.trip.pk}" if run else tanker.slug
    return Alert(kind, subject, title, lines, day.date, day.depot_id, tanker, weight, about)


def _breakdown(tanker: TankerDay) -> Iterator[Alert]:
    report, stranded = tanker.progress.breakdown, tanker.stranded
    if not report:
        return
    is_planned_for = tanker.progress.is_planned_for(report)
    is_news = report.day == tanker.day and not (is_planned_for or tanker.is_over)
    if not stranded and not (is_news and any(step.is_stranded for step in tanker.steps)):
        return
    litres = sum(step.litres.total() for step in stranded)
    orders = count(len({step.stop.order_id for step in stranded if step.stop}), "order")
    places = listing(dict.fromkeys(step.place for step in stranded))
    lines = [f"{orders} stranded, {figures.litres(litres)}: {places}."]
    title = f"{tanker.day.label} broke down at {tanker.time_of(report)}"
    lines = lines if stranded else ["No order is stranded."]
    yield _alert(tanker, "breakdown", title, lines + quoted_note(report), litres)


def _fuel_left(tanker: TankerDay) -> Iterator[Alert]:
    for run in tanker.progress.runs:
        # What is stranded may yet be delivered, and the breakdown's alert speaks for it.
        if (left := run.left_on_board) and not set(run.stops) & set(tanker.stranded):
            title = f"{tanker.day.label} has {figures.litres(left.total())} left on board"
            line = f"{run.trip}: {by_product(left, run.product_names)}."
            if run.back in tanker.ahead and not tanker.is_over:
                line += f" Expected back at {tanker.clock(run.back.end)}."
            yield _alert(tanker, "fuel", title, [line], left.total(), run=run, litres=dict(left))


def _windows(tanker: TankerDay) -> Iterator[Alert]:
    def closing(step: Step) -> float:
        return step.windows[-1][1]

    def is_accepted(step: Step) -> bool:
        """A replan could not help it, and was approved with about this time."""
        return step.planned_start > closing(step) and step.delay < NOTICEABLE_MINUTES

    missed = [s for s in tanker.ahead if s.misses_window and not (s.elsewhere or is_accepted(s))]
    if not missed:
        return
    lines = [
        f"{step.place}: expected at {tanker.clock(step.start)}, "
        f"{duration(step.start - closing(step))} after it closes at {tanker.clock(closing(step))}."
        for step in missed
    ]
    which = f"the window at {missed[0].place}" if len(missed) == 1 else f"{len(missed)} windows"
    title = f"{tanker.day.label} is expected to miss {which}"
    yield _alert(tanker, "window", title, lines, -min(map(closing, missed)))


def _silence(tanker: TankerDay) -> Iterator[Alert]:
    label, last = tanker.day.label, tanker.last_report
    if step := tanker.overdue:
        heard = f"The last report was {tanker.last_report_age}." if last else "No report so far."
        line = f"{step_name(step)} was expected by {tanker.clock(step.end)}. {heard}"
        yield _alert(tanker, "silent", f"{label} has gone silent", [line], tanker.now - step.end)
    if tanker.news and tanker.has_not_seen_a_change:
        lines = [change.text for change in tanker.news.changes]
        soonest = min(change.trip.start for change in tanker.news.changes)
        title = f"The driver of {label} has not seen the change"
        yield _alert(tanker, "unseen", title, lines, -soonest)


def _against_the_plan(tanker: TankerDay, visible: Collection[int]) -> Iterator[Alert]:
    label = tanker.day.label
    for run in tanker.progress.runs:
        twice = [(step, step.elsewhere) for step in run.stops if step.elsewhere and step.is_ahead]
        if twice:
            lines = [
                f"{carrier(report, visible)} delivered to {step.place} at "
                f"{tanker.time_of(report)}, but the plan still sends {label} "
                f"there on trip {run.trip.number}."
                for step, report in twice
            ]
            title = f"{listing(step.place for step, _ in twice)} would be delivered twice"
            yield _alert(tanker, "twice", title, lines, -twice[0][0].start, run=run)
        is_known = any(map(tanker.progress.is_planned_for, run.reports))
        if run.is_off_plan and run.stops and run.back.is_ahead and not is_known:
            places = listing(step.place for step in run.stops)
            line = (
                f"{run.trip} of plan {run.trip.plan_id}, to {places}, is not in the approved plan."
            )
            title = f"{label} is driving a trip from an older plan"
            yield _alert(tanker, "off_plan", title, [line], run=run)
