"""What every fleet must do on each day, read once from the stored days and the baseline."""

import datetime
from collections.abc import Iterable, Sequence
from typing import TypedDict

from django.db.models import Q

from fleet.models import OffRoad
from planning.solver.model.problem import Order
from portal import company
from reports.models.studies import BASELINE, Study, StudyDay, StudyStatus
from reports.studies.days.loading import load_day
from reports.studies.days.model import Group, Json
from reports.studies.days.transforms import REQUIRED_WORK
from reports.studies.fleet.candidates import cost_to_own, count_present
from reports.studies.fleet.search.evidence import Checkpoint
from reports.studies.outcomes import Outcome


class Demand(TypedDict):
    """One group of depots on one date."""

    litres: int  # the least, of the orders that every baseline seed served
    excused: list[str]  # the other orders that are not optional


class DepotGroup(TypedDict):
    """Depots that were planned together on any day share a search."""

    depots: list[str]
    lines: list[int]  # its candidates, by their places in the study's list
    days: dict[str, Demand]  # by ISO date, in order


class Survey(TypedDict):
    groups: list[DepotGroup]
    dates: list[str]  # those on which the baseline could be planned
    calendar_days: int  # the period's days, less those on which it could not
    owning: list[float]  # one of each candidate, for those days
    present: list[int]  # how many of each candidate are in service
    unmatched: list[str]  # the tankers in service that match no candidate
    off_road: list[int]  # how many were off the road on each of `dates`
    depot_names: dict[str, str]


def outcomes_of(study: Study, key: str) -> dict[str, list[Outcome]]:
    days = StudyDay.objects.filter(scenario__study=study, scenario__key=key)
    rows = days.filter(status=StudyStatus.DONE).order_by("date").values_list("date", "outcomes")
    return {date.isoformat(): outcomes for date, outcomes in rows}


def required_work(groups: Sequence[DepotGroup]) -> Json:
    """Return the change that leaves of a day only what these groups' fleets are costed on."""
    excused: dict[str, list[str]] = {}
    for group in groups:
        for date, demand in group["days"].items():
            if demand["excused"]:
                excused.setdefault(date, []).extend(demand["excused"])
    depots = [code for group in groups for code in group["depots"]]
    return {"kind": REQUIRED_WORK, "depots": depots, "excused": excused}


@company.read_once()
def take_survey(study: Study, checkpoint: Checkpoint) -> Survey:
    baseline, depots = outcomes_of(study, BASELINE), list(study.depots.order_by("code"))
    lost = study.stored_days.keys() - baseline.keys()
    owned_on = [date for date in study.period.dates if date.isoformat() not in lost]
    present, unmatched = count_present(study.candidates, depots)
    return Survey(
        groups=_groups(study, [depot.code for depot in depots], baseline, checkpoint),
        dates=list(baseline),
        calendar_days=len(owned_on),
        owning=[cost_to_own(candidate, owned_on) for candidate in study.candidates],
        present=present,
        unmatched=unmatched,
        off_road=_off_road(study, baseline),
        depot_names={depot.code: depot.label for depot in depots},
    )


def _groups(
    study: Study, depots: list[str], baseline: dict[str, list[Outcome]], checkpoint: Checkpoint
) -> list[DepotGroup]:
    plans: list[tuple[str, set[str], Demand]] = []
    for date, outcomes in baseline.items():
        checkpoint()
        day = load_day(datetime.date.fromisoformat(date), study.stored_days[date])
        plans += [(date, set(plan.homes), _demand(plan, outcomes)) for plan in day.groups]
    joined = [{code} for code in depots]
    for _, homes, _ in plans:
        touched = [codes for codes in joined if codes & homes]
        joined = [codes for codes in joined if codes not in touched] + [homes.union(*touched)]
    groups = []
    for codes in sorted(joined, key=min):
        days: dict[str, Demand] = {}
        for date, homes, demand in plans:
            if homes <= codes:
                whole = days.setdefault(date, Demand(litres=0, excused=[]))
                whole["litres"] += demand["litres"]
                whole["excused"] += demand["excused"]
        lines = [line for line, each in enumerate(study.candidates) if each["depot"] in codes]
        groups.append(DepotGroup(depots=sorted(codes), lines=lines, days=days))
    return groups


def _demand(plan: Group, baseline: list[Outcome]) -> Demand:
    names = ("id", "station", "litres", "max_litres", "litre_value", "prize")
    blank: Json = {"litres": {}}
    entries = (order.fields for order in plan.orders.values())
    orders = (Order(**blank | {n: entry[n] for n in names if n in entry}) for entry in entries)
    litres = {order.id: order.total_litres for order in orders if not order.is_optional}
    left_out = {order for outcome in baseline for order in outcome["unserved_orders"]}
    return Demand(
        litres=sum(amount for order, amount in litres.items() if order not in left_out),
        excused=sorted(left_out & litres.keys()),
    )


def _off_road(study: Study, dates: Iterable[str]) -> list[int]:
    rows = OffRoad.objects.filter(
        Q(last_day=None) | Q(last_day__gte=study.start),
        first_day__lte=study.end,
        tanker__depot__in=study.depots.all(),
        tanker__retired=False,
    )
    spells = list(rows.values_list("tanker", "first_day", "last_day"))
    return [
        len({tanker for tanker, first, last in spells if first <= day <= (last or day)})
        for day in map(datetime.date.fromisoformat, dates)
    ]
