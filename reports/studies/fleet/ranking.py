"""A fleet study's result, at whatever stage it has reached. It reads one row."""

import datetime
import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from reports.models.fleets import FleetSearch
from reports.models.studies import Study
from reports.studies.fleet import advice
from reports.studies.fleet.fleets import RankedFleet, fleet_of
from reports.studies.fleet.results import Neighbours
from reports.studies.fleet.search.rounds import Stage, budget_for
from reports.studies.fleet.survey import Survey

BASELINE_STAGE = "baseline"


class ShortDay(NamedTuple):
    date: datetime.date
    depots: list[str]
    where: str
    orders: int | None
    litres: int | None


@dataclass
class Ranking:
    study: Study
    stage: str = BASELINE_STAGE  # or one of the search's stages
    survey: Survey | None = None
    trials: int = 0
    fleets: list[RankedFleet] = field(default_factory=list)  # by place, then any with none
    shortfalls: list[ShortDay] = field(default_factory=list)

    @property
    def best(self) -> RankedFleet | None:
        return next((fleet for fleet in self.fleets if fleet.place == 1), None)

    @property
    def present(self) -> RankedFleet | None:
        return next((fleet for fleet in self.fleets if fleet.is_present), None)

    @property
    def is_final(self) -> bool:
        """Whether the fleets' figures come from plans of every day with every seed."""
        return any(fleet.planned for fleet in self.fleets)

    @property
    def is_settled(self) -> bool:
        return self.stage == Stage.SETTLED

    @property
    def neighbours(self) -> Neighbours | None:
        return self.best.planned.get("neighbours") if self.best and self.best.planned else None

    @property
    def days(self) -> int:
        return len(self.survey["dates"] if self.survey else self.study.stored_days)

    @property
    def owned_days(self) -> int:
        return self.survey["calendar_days"] if self.survey else self.study.period.days

    @property
    def budget(self) -> int | None:
        groups = self.survey["groups"] if self.survey else []
        return sum(budget_for(len(group["days"])) for group in groups) or None

    @property
    def possible_fleets(self) -> int:
        return math.prod(each["most"] - each["least"] + 1 for each in self.study.candidates)

    @property
    def has_forgone(self) -> bool:
        return any(round(fleet.planned["forgone"], 2) for fleet in self.fleets if fleet.planned)

    @cached_property
    def verdict(self) -> advice.Verdict:
        return advice.verdict(self)

    @cached_property
    def notes(self) -> list[str]:
        return advice.notes(self)


def ranking_of(study: Study) -> Ranking:
    if not (search := FleetSearch.objects.filter(study=study).first()):
        return Ranking(study)
    survey = search.survey
    ranking = Ranking(study, search.stage, survey, search.trials)
    ranking.shortfalls = [
        ShortDay(
            datetime.date.fromisoformat(each["date"]),
            each["depots"],
            ", ".join(survey["depot_names"][code] for code in each["depots"]),
            each["orders"],
            each["litres"],
        )
        for each in search.shortfalls
    ]
    if search.finalists:
        ranking.fleets = _final_fleets(study, search)
    elif search.stage != Stage.NO_FLEET:
        ranking.fleets = [
            fleet_of(study, survey, leader["counts"], place, at_most=leader["at_most"])
            for place, leader in enumerate(search.leaders, start=1)
        ]
    for fleet in ranking.fleets[1:]:
        fleet.unlike_best = fleet.changes_from([line.number for line in ranking.fleets[0].lines])
    return ranking


def _final_fleets(study: Study, search: FleetSearch) -> list[RankedFleet]:
    survey = search.survey
    fleets = [
        fleet_of(study, survey, each["counts"], place, planned=each)
        for place, each in enumerate(search.finalists, start=1)
    ]
    present = next((fleet for fleet in fleets if fleet.is_present), None)
    if search.present and not present:
        present = fleet_of(study, survey, search.present["counts"], None, planned=search.present)
        present.is_present, present.others = True, survey["unmatched"]
        fleets.append(present)
    # A fleet that leaves orders out has not done the same work, so its cost is no yardstick.
    comparable = [fleet for fleet in fleets if fleet.planned and not fleet.planned["missed_dates"]]
    for fleet in comparable:
        fleet.above_best = fleet.less(fleets[0])
        if present and present in comparable and fleet is not present:
            fleet.saving = present.less(fleet)
    return fleets
