"""The types of tanker to choose from, and how the present fleet is counted in them."""

import calendar
import datetime
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypedDict

from django.db import models

from fleet.models import Depot, Tanker
from reports.studies.changes.context import SPEC_PARTS
from reports.studies.changes.tankers import spec_of

Spec = dict[str, Any]


class Per(models.TextChoices):
    MONTH = "month", "a month"
    DAY = "day", "a calendar day"


class Candidate(TypedDict):
    name: str
    depot: str
    spec: Spec
    owning_cost: float  # of one tanker
    per: str
    least: int
    most: int


class PresentType(NamedTuple):
    spec: Spec
    tankers: list[Tanker]


def cost_to_own(candidate: Candidate, dates: Iterable[datetime.date]) -> float:
    """A month's cost is spread over that month's own days."""
    if candidate["per"] == Per.DAY:
        return sum(candidate["owning_cost"] for _ in dates)
    return sum(candidate["owning_cost"] / calendar.monthrange(d.year, d.month)[1] for d in dates)


def compartment_litres(spec: Spec) -> list[int]:
    return [each["litres"] if isinstance(each, dict) else each for each in spec["compartments"]]


def litres_a_day(spec: Spec) -> int:
    """Return the most that one tanker could deliver, full on every trip of every shift."""
    return sum(compartment_litres(spec)) * spec["max_trips"] * len(spec["shifts"])


def are_alike(spec: Spec, other: Spec) -> bool:
    return spec | {"like": None} == other | {"like": None}


def present_types(tankers: Iterable[Tanker], depots: Iterable[Depot]) -> list[PresentType]:
    """Group the tankers in service by all that a plan can tell of them, their depot included."""
    homes = {depot.pk for depot in depots}
    rows = (tanker for tanker in tankers if tanker.depot_id in homes and not tanker.retired)
    types: list[PresentType] = []
    for tanker in sorted(rows, key=lambda row: (row.depot.code, row.code)):
        spec = spec_of(tanker)
        if alike := next((each for each in types if are_alike(each.spec, spec)), None):
            alike.tankers.append(tanker)
        else:
            types.append(PresentType(spec, [tanker]))
    return types


def count_present(
    candidates: Sequence[Candidate], depots: Sequence[Depot]
) -> tuple[list[int], list[str]]:
    """Return how many there are of each candidate, and the codes of tankers that match none.

    Where a type is listed twice, as when one may be owned or hired, the first line fills first.
    """
    counts, unmatched = [0] * len(candidates), []
    rows = Tanker.objects.filter(depot__in=depots).prefetch_related(*SPEC_PARTS)
    for spec, tankers in present_types(rows, depots):
        lines = [
            line
            for line, candidate in enumerate(candidates)
            if candidate["depot"] == tankers[0].depot.code and are_alike(candidate["spec"], spec)
        ]
        if not lines:
            unmatched += [tanker.code for tanker in tankers]
            continue
        for _ in tankers:
            counts[next((n for n in lines if counts[n] < candidates[n]["most"]), lines[0])] += 1
    return counts, unmatched
