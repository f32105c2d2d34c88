"""A what-if's stored outcomes, side by side. Only dates that both scenarios finished count."""

import datetime
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from planning.models import Plan
from reports.models.studies import BASELINE, CHANGED, Study, StudyDay, StudyStatus
from reports.quantities import Quantity
from reports.studies.changes import describe
from reports.studies.comparison.figures import MEASURES, Figures, figures_of
from reports.studies.comparison.finding import Finding, finding_of, question_of
from reports.studies.comparison.verdict import verdict_of


@dataclass(frozen=True)
class ComparedDay:
    date: datetime.date
    plans: list[int]  # the approved ones that were planned again
    approved_cost: float | None  # None once one of them has been cleared away
    baseline: StudyDay
    changed: StudyDay

    @cached_property
    def figures(self) -> Figures:
        return figures_of([self.baseline.outcomes], [self.changed.outcomes])


@dataclass(frozen=True)
class Comparison:
    study: Study
    days: list[ComparedDay]  # at least one

    @cached_property
    def total(self) -> Figures:
        return figures_of(
            [day.baseline.outcomes for day in self.days],
            [day.changed.outcomes for day in self.days],
        )

    @property
    def measures(self) -> dict[str, Quantity]:
        """Not every company has fuel prices, or top-ups and optional orders."""
        optional = {"fuel_price": self.total.fuel_price, "forgone": self.total.forgone}
        unused = [name for name, each in optional.items() if not (each.baseline or each.changed)]
        return {name: measure for name, measure in MEASURES.items() if name not in unused}

    @property
    def approved_cost(self) -> float | None:
        costs = [day.approved_cost for day in self.days]
        return None if None in costs else sum(filter(None, costs))

    @property
    def finding(self) -> Finding:
        return finding_of(self.total, question_of(self.study.changes))

    @property
    def verdict(self) -> str:
        count, stored = len(self.days), len(self.study.stored_days)
        if count < stored:
            days = f"the {count} of {stored} days that could be compared"
            days = days if self.study.is_finished else f"the {count} of {stored} days done so far"
        else:
            days = "this day" if count == 1 else f"these {count} days"
        subject, currency = f"{_opening(self.study.changes)} {days}", self.study.currency
        return verdict_of(subject, self.total, currency, question_of(self.study.changes))


def _opening(changes: list[dict[str, Any]]) -> str:
    if len(changes) > 1:
        return f"With the {len(changes)} changes together,"
    words = describe(changes[0])
    return f"{words}," if words.startswith("With") else f"{words}:"


def compare(study: Study) -> Comparison | None:
    """Return None until a date has been planned both ways."""
    sides: dict[datetime.date, dict[str, StudyDay]] = defaultdict(dict)
    done = StudyDay.objects.filter(scenario__study=study, status=StudyStatus.DONE)
    for day in done.select_related("scenario").order_by("date"):
        sides[day.date][day.scenario.key] = day
    ids = [pk for plans in study.stored_days.values() for pk in plans]
    costs = dict(Plan.objects.filter(pk__in=ids).values_list("pk", "cost"))
    days = []
    for date, pair in sides.items():
        if BASELINE in pair and CHANGED in pair:
            plans = study.stored_days[date.isoformat()]
            kept = [pk for pk in plans if pk in costs]
            approved = float(sum(costs[pk] for pk in kept)) if kept == plans else None
            days.append(ComparedDay(date, kept, approved, pair[BASELINE], pair[CHANGED]))
    return Comparison(study, days) if days else None
