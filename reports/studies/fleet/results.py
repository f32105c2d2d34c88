"""What the search keeps for its readers, so that a page need not read the trials again."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

from reports.studies.fleet.search.contenders import combined
from reports.studies.fleet.search.evidence import Evidence
from reports.studies.fleet.search.finalists import ranked_finalists
from reports.studies.fleet.search.lattice import Fleet, Trial, holds
from reports.studies.fleet.search.neighbours import open_neighbours
from reports.studies.fleet.survey import Survey
from reports.studies.fleet.trial_days import GroupTrials, TrialPlan
from reports.studies.outcomes import SEEDS

Days = dict[str, list[TrialPlan]]  # by ISO date, a plan for each seed


class Leader(TypedDict):
    counts: list[int]  # by candidate
    at_most: float  # owning, and its cheapest known plan on each day


class Neighbours(TypedDict):
    """The fleets with a tanker more, one fewer, or one swapped."""

    count: int
    open: int  # those that may still be cheaper


class Finalist(TypedDict):
    """Its sums are over the days, of the mean over the seeds."""

    counts: list[int]
    objectives: list[list[float]]  # cost and forgone, by day and seed
    cost: float
    forgone: float
    km: float
    days_worked: list[list[int]]  # by candidate, for its first tanker, its second and so on
    tight_dates: list[str]  # some seed found no plan that serves the day
    missed_dates: list[str]  # no plan serves the day; only the present fleet may have any
    neighbours: NotRequired[Neighbours]  # of the best


class Shortfall(TypedDict):
    date: str
    depots: list[str]
    orders: int | None  # None where the day could not be planned at all
    litres: int | None


def counts_of(groups: Sequence[GroupTrials], fleets: Sequence[Fleet]) -> list[int]:
    by_line = {
        line: count
        for own, fleet in zip(groups, fleets, strict=True)
        for line, count in zip(own.group["lines"], fleet, strict=True)
    }
    return [by_line[line] for line in sorted(by_line)]


def finalists(
    groups: Sequence[GroupTrials], evidence: Sequence[Evidence], survey: Survey
) -> list[Finalist]:
    ways = [way for _, way in combined([ranked_finalists(own, SEEDS) for own in evidence])]
    ranked = [found for fleets in ways if (found := _finalist(groups, fleets, survey))]
    if ranked:
        best = list(zip(evidence, ways[0], strict=True))
        ranked[0]["neighbours"] = Neighbours(
            count=sum(len(own.lattice.neighbours(fleet)) for own, fleet in best),
            open=sum(len(open_neighbours(own, fleet, SEEDS)) for own, fleet in best),
        )
    return ranked


def present_fleet(groups: Sequence[GroupTrials], survey: Survey) -> Finalist | None:
    return _finalist(groups, [own.lattice.present or () for own in groups], survey)


def shortfalls(groups: Sequence[GroupTrials]) -> list[Shortfall]:
    found = []
    for own in groups:
        for day, date in enumerate(own.dates):
            plans = _stand_ins(own, own.lattice.most, day)
            best = min(plans, key=lambda plan: plan.missed_litres, default=None)
            if best is None or best.missed_orders:
                orders, litres = (best.missed_orders, best.missed_litres) if best else (None, None)
                depots = own.group["depots"]
                found.append(Shortfall(date=date, depots=depots, orders=orders, litres=litres))
    return sorted(found, key=lambda each: each["date"])


def _own_plans(own: GroupTrials, fleet: Fleet, day: int) -> list[TrialPlan | None]:
    return [own.plans.get(Trial(fleet, day, seed)) for seed in SEEDS]


def _serves(plan: TrialPlan | None) -> bool:
    return plan is not None and not plan.missed_orders


def _stand_ins(own: GroupTrials, fleet: Fleet, day: int) -> list[TrialPlan]:
    """Return its own plans that serve the day, or else any that it could drive, or its failures."""
    plans = [plan for plan in _own_plans(own, fleet, day) if plan]
    if serving := [plan for plan in plans if _serves(plan)]:
        return serving
    pool = (plan for trial, plan in own.plans.items() if plan and trial.day == day)
    return [plan for plan in pool if _serves(plan) and holds(fleet, plan.used)] or plans


def _days(own: GroupTrials, fleet: Fleet) -> Days | None:
    """A seed that failed counts as the dearest plan that did not."""
    days: Days = {}
    for day, date in enumerate(own.dates):
        if not (stand_ins := _stand_ins(own, fleet, day)):
            return None
        dearest = max(stand_ins, key=lambda plan: plan.objective)
        plans = _own_plans(own, fleet, day)
        days[date] = [plan if plan and plan in stand_ins else dearest for plan in plans]
    return days


def _finalist(
    groups: Sequence[GroupTrials], fleets: Sequence[Fleet], survey: Survey
) -> Finalist | None:
    objectives = {date: [0.0] * len(SEEDS) for date in survey["dates"]}
    worked: list[list[int]] = [[] for _ in survey["present"]]
    every: list[TrialPlan] = []
    tight, missed = set(), set()
    for own, fleet in zip(groups, fleets, strict=True):
        if (days := _days(own, fleet)) is None:
            return None
        for day, (date, plans) in enumerate(days.items()):
            every += plans
            for place, plan in enumerate(plans):
                objectives[date][place] += plan.objective
            if not _serves(plans[0]):
                missed.add(date)
            elif any(plan and plan.missed_orders for plan in _own_plans(own, fleet, day)):
                tight.add(date)
        used = [min(plans, key=lambda plan: plan.objective).used for plans in days.values()]
        for place, line in enumerate(own.group["lines"]):
            worked[line] = [sum(day[place] > n for day in used) for n in range(fleet[place])]
    return Finalist(
        counts=counts_of(groups, fleets),
        objectives=list(objectives.values()),
        cost=sum(plan.cost for plan in every) / len(SEEDS),
        forgone=sum(plan.forgone for plan in every) / len(SEEDS),
        km=sum(plan.km for plan in every) / len(SEEDS),
        days_worked=worked,
        tight_dates=sorted(tight),
        missed_dates=sorted(missed),
    )
