"""Writes invented reports in bulk. One by one, a month of them would take most of a minute."""

import uuid
from collections import Counter
from typing import Any

from django.db import transaction

from deliveries.models import Delivery, Kind, Report, ReportLine, Source
from deliveries.progress import Progress, Run, Step
from deliveries.recording import after_deliveries_change
from planning.display.times import PlanTimes

KEY_PREFIX = "demo-"


class Logbook:
    """Makes the rows that `record` would have made, had each entry been sent at its time."""

    def __init__(self) -> None:
        self.reports: list[Report] = []
        self.lines: list[ReportLine] = []
        self.deliveries: dict[Step, Delivery] = {}

    def add(
        self,
        progress: Progress,
        kind: Kind,
        minute: float,
        run: Run | None = None,
        step: Step | None = None,
        litres: Counter[int] | None = None,
        **fields: Any,
    ) -> Report:
        """Without `litres`, a loading or a delivery is as planned."""
        assert progress.plan
        at = PlanTimes(progress.plan).moment(minute)
        fields.setdefault("source", Source.PHONE)
        report = Report(
            day=progress.day,
            key=f"{KEY_PREFIX}{uuid.uuid4()}",
            kind=kind,
            at=at,
            received_at=fields.setdefault("entered_at", at),
            driver_id=progress.day.driver_id,
            plan=progress.plan,
            trip=run.trip if run else None,
            **fields,
        )
        self.reports.append(report)
        planned = step.litres if step else Counter()
        if run and kind == Kind.LOADED:
            planned = run.load
        given = planned if litres is None else litres
        self.lines += [
            ReportLine(report=report, product_id=pk, planned=planned[pk], litres=given[pk])
            for pk in planned | given
        ]
        if step and step.stop:
            report.stop, report.order_id = step.stop, step.stop.order_id
            report.visit = _visit(progress, step)
            self.deliveries[step] = Delivery(
                day=progress.day,
                order_id=report.order_id,
                visit=report.visit,
                report=report,
                planned_litres=planned.total(),
                litres=given.total(),
            )
        return report

    @transaction.atomic
    def save(self) -> None:
        corrections = [report for report in self.reports if report.corrects]
        firsts = [report for report in self.reports if not report.corrects]
        for reports in (firsts, corrections):
            Report.objects.bulk_create(sorted(reports, key=lambda report: report.received_at))
        ReportLine.objects.bulk_create(self.lines)
        Delivery.objects.bulk_create(self.deliveries.values())
        for listener in after_deliveries_change:
            listener({delivery.day for delivery in self.deliveries.values()})


def _visit(progress: Progress, step: Step) -> int:
    assert step.stop
    order = step.stop.order_id
    visits = [each for each in progress.steps if each.stop and each.stop.order_id == order]
    return 1 + visits.index(step)
