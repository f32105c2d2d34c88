"""Keeps the search's trials as the study's days, and reads them back."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from reports.models.studies import Scenario, Study, StudyDay, StudyStatus
from reports.studies.changes.tankers import parse_fleet_vehicle_id
from reports.studies.days.model import Json
from reports.studies.fleet.candidates import litres_a_day
from reports.studies.fleet.search.evidence import Checkpoint, Findings
from reports.studies.fleet.search.lattice import Finding, Fleet, Lattice, Trial
from reports.studies.fleet.survey import DepotGroup, Survey, required_work
from reports.studies.outcomes import Outcome


class Batch(NamedTuple):
    """Each seed of a fleet has a scenario of its own, so that a day can have another seed later."""

    key: str
    changes: list[Json]
    seed: int
    dates: list[str]


class TrialPlan(NamedTuple):
    cost: float
    forgone: float
    km: float
    used: Fleet
    missed_orders: int
    missed_litres: int

    @property
    def objective(self) -> float:
        return self.cost + self.forgone

    @property
    def finding(self) -> Finding:
        return Finding(math.inf if self.missed_orders else self.objective, self.used)


@dataclass
class GroupTrials:
    place: int  # among the survey's groups
    group: DepotGroup
    lattice: Lattice
    plans: dict[Trial, TrialPlan | None] = field(default_factory=dict)  # None where it broke down

    @property
    def dates(self) -> list[str]:
        return list(self.group["days"])

    @property
    def findings(self) -> Findings:
        return {trial: plan.finding if plan else None for trial, plan in self.plans.items()}


def lattice_of(study: Study, survey: Survey, group: DepotGroup) -> Lattice:
    lines = group["lines"]
    candidates = [study.candidates[line] for line in lines]
    return Lattice(
        owning=tuple(survey["owning"][line] for line in lines),
        least=tuple(each["least"] for each in candidates),
        most=tuple(each["most" if group["days"] else "least"] for each in candidates),
        carries=tuple(litres_a_day(each["spec"]) for each in candidates),
        litres=tuple(demand["litres"] for demand in group["days"].values()),
        present=None if survey["unmatched"] else tuple(survey["present"][line] for line in lines),
    )


def batches_of(study: Study, own: GroupTrials, trials: Iterable[Trial]) -> Iterator[Batch]:
    dates, wanted = own.dates, dict[tuple[Fleet, int], list[str]]()
    for fleet, day, seed in trials:
        wanted.setdefault((fleet, seed), []).append(dates[day])
    candidates = [study.candidates[line] for line in own.group["lines"]]
    work = required_work([own.group])
    for (fleet, seed), days in wanted.items():
        tankers = [
            {"type": each["name"], "depot": each["depot"], "count": count, "spec": each["spec"]}
            for each, count in zip(candidates, fleet, strict=True)
        ]
        key = " ".join(map(str, (own.place, seed, *fleet)))
        yield Batch(key, [work, {"kind": "fleet", "tankers": tankers}], seed, sorted(days))


def queue_batches(study: Study, batches: Sequence[Batch]) -> None:
    """In bulk, since on SQLite every other write waits meanwhile."""
    ids = dict(study.scenarios.values_list("key", "pk"))
    new = [Scenario(study=study, key=b.key, changes=b.changes) for b in batches if b.key not in ids]
    ids |= {scenario.key: scenario.pk for scenario in Scenario.objects.bulk_create(new)}
    StudyDay.objects.bulk_create(
        StudyDay(scenario_id=ids[batch.key], date=date, seeds=[batch.seed])
        for batch in batches
        for date in batch.dates
    )


def read_trials(study: Study, survey: Survey, checkpoint: Checkpoint) -> list[GroupTrials]:
    groups = [
        GroupTrials(place, group, lattice_of(study, survey, group))
        for place, group in enumerate(survey["groups"])
    ]
    days = StudyDay.objects.filter(scenario__study=study)
    for own in groups:
        numbers, types = {date: day for day, date in enumerate(own.dates)}, len(own.group["lines"])
        rows = days.filter(scenario__key__startswith=f"{own.place} ")
        for key, date, status, outcomes in rows.values_list(
            "scenario__key", "date", "status", "outcomes"
        ):
            checkpoint()
            _, seed, *fleet = map(int, key.split())
            own.plans[Trial(tuple(fleet), numbers[str(date)], seed)] = (
                _plan(outcomes[0], types) if status == StudyStatus.DONE else None
            )
    return groups


def _plan(outcome: Outcome, types: int) -> TrialPlan:
    return TrialPlan(
        cost=outcome["cost"],
        forgone=outcome["forgone"],
        km=outcome["km"],
        used=_used(outcome["vehicles"], types),
        missed_orders=len(outcome["unserved_orders"]),
        missed_litres=outcome["unserved_litres"],
    )


def _used(vehicles: Iterable[str], types: int) -> Fleet:
    """One tanker could drive any first shift of its type, and then any second."""
    moved = Counter((line, shift) for line, _, shift in map(parse_fleet_vehicle_id, vehicles))
    return tuple(max(moved[line, 1], moved[line, 2]) for line in range(types))
