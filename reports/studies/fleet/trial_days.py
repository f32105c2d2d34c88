"""Keeps the search's trials as the study's days, and reads them back.

A trial gives tankers to one group of depots alone. The other groups then take no time to plan, and
what they forgo is taken off again.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from reports.models.studies import BASELINE, Study, StudyDay, StudyStatus
from reports.studies.changes.tankers import parse_fleet_vehicle_id
from reports.studies.fleet.candidates import litres_a_day
from reports.studies.fleet.search.evidence import Evidence
from reports.studies.fleet.search.lattice import Finding, Fleet, Lattice, Trial
from reports.studies.fleet.survey import DepotGroup, Survey
from reports.studies.outcomes import Outcome
from reports.studies.services import add_days


class TrialPlan(NamedTuple):
    cost: float
    forgone: float
    km: float
    used: Fleet
    missed_orders: int  # of the required ones
    missed_litres: int
    extra_litres: int  # of the orders that it serves though the baseline did not

    @property
    def objective(self) -> float:
        return self.cost + self.forgone

    @property
    def finding(self) -> Finding:
        cost = math.inf if self.missed_orders else self.objective
        return Finding(cost, self.used, bounds_smaller=not self.extra_litres)


@dataclass
class GroupTrials:
    place: int  # among the survey's groups
    group: DepotGroup
    lattice: Lattice
    plans: dict[Trial, TrialPlan | None] = field(default_factory=dict)  # None where it broke down

    @property
    def dates(self) -> list[str]:
        return list(self.group["days"])

    def evidence(self) -> Evidence:
        findings = {trial: plan.finding if plan else None for trial, plan in self.plans.items()}
        return Evidence(self.lattice, findings)


def lattice_of(study: Study, survey: Survey, group: DepotGroup) -> Lattice:
    lines = group["lines"]
    candidates = [study.candidates[line] for line in lines]
    return Lattice(
        owning=tuple(survey["owning"][line] for line in lines),
        least=tuple(each["least"] for each in candidates),
        most=tuple(each["most" if group["days"] else "least"] for each in candidates),
        carries=tuple(litres_a_day(each["spec"]) for each in candidates),
        litres=tuple(sum(demand["required"].values()) for demand in group["days"].values()),
        present=None if survey["unmatched"] else tuple(survey["present"][line] for line in lines),
    )


def queue_trials(study: Study, own: GroupTrials, trials: Iterable[Trial]) -> None:
    """Each seed has a scenario of its own, so that a day can be given another seed later."""
    dates, wanted = own.dates, dict[tuple[Fleet, int], list[str]]()
    for fleet, day, seed in trials:
        wanted.setdefault((fleet, seed), []).append(dates[day])
    candidates = [study.candidates[line] for line in own.group["lines"]]
    for (fleet, seed), days in wanted.items():
        tankers = [
            {"type": each["name"], "depot": each["depot"], "count": count, "spec": each["spec"]}
            for each, count in zip(candidates, fleet, strict=True)
        ]
        key = " ".join(map(str, (own.place, seed, *fleet)))
        add_days(study, key, [{"kind": "fleet", "tankers": tankers}], days, [seed])


def read_trials(study: Study, survey: Survey) -> list[GroupTrials]:
    groups = [
        GroupTrials(place, group, lattice_of(study, survey, group))
        for place, group in enumerate(survey["groups"])
    ]
    numbers = [{date: day for day, date in enumerate(own.dates)} for own in groups]
    days = StudyDay.objects.filter(scenario__study=study).exclude(scenario__key=BASELINE)
    for key, date, status, outcomes in days.values_list(
        "scenario__key", "date", "status", "outcomes"
    ):
        place, seed, *fleet = map(int, key.split())
        groups[place].plans[Trial(tuple(fleet), numbers[place][str(date)], seed)] = (
            _plan(outcomes[0], survey, place, str(date)) if status == StudyStatus.DONE else None
        )
    return groups


def _plan(outcome: Outcome, survey: Survey, place: int, date: str) -> TrialPlan:
    group, unserved = survey["groups"][place], set(outcome["unserved_orders"])
    demand = group["days"][date]
    others = (each["days"] for each in survey["groups"] if each is not group)
    elsewhere = sum(days[date]["worth"] for days in others if date in days)
    missed = unserved & demand["required"].keys()
    return TrialPlan(
        cost=outcome["cost"],
        forgone=max(round(outcome["forgone"] - elsewhere, 4), 0.0),
        km=outcome["km"],
        used=_used(outcome["vehicles"], len(group["lines"])),
        missed_orders=len(missed),
        missed_litres=sum(demand["required"][order] for order in missed),
        extra_litres=sum(n for order, n in demand["excused"].items() if order not in unserved),
    )


def _used(vehicles: Iterable[str], types: int) -> Fleet:
    """One tanker could drive any first shift of its type, and then any second."""
    moved = Counter((line, shift) for line, _, shift in map(parse_fleet_vehicle_id, vehicles))
    return tuple(max(moved[line, 1], moved[line, 2]) for line in range(types))
