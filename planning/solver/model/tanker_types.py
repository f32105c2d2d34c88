"""Groups tankers that a plan could swap for one another."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable
from functools import cache
from operator import attrgetter

from planning.solver.model.problem import Problem, Tanker

NO_PART_IN_LOADING = {
    *("id", "depot", "max_trips", "shift", "max_trip_km"),
    *("fixed_cost", "trip_cost", "km_cost", "hour_cost", "wait_cost"),
    *("breaks", "max_driving_minutes", "max_duty_minutes", "hours_rule", "loads_at", "resumes"),
}


def tanker_types_of(problem: Problem, apart: Collection[str] = ()) -> list[list[Tanker]]:
    """Tankers of one type differ only in id, and the same orders allow them.

    One with locked trips, or named in `apart`, is a type of its own. All is in the file's order.
    """
    single = problem.tankers_with_locks.union(apart)
    access_lists = list({order.tankers for order in problem.orders.values() if order.tankers})
    groups: dict[Hashable, list[Tanker]] = defaultdict(list)
    for tanker in problem.tankers.values():
        access = bytes(tanker.id in allowed for allowed in access_lists)
        alike = tanker if tanker.id in single else dataclasses.replace(tanker, id="")
        groups[alike, access].append(tanker)
    return list(groups.values())


def loading_key(tanker: Tanker) -> Hashable:
    """Tankers with equal keys can load the same. A new field counts until it is ruled out."""
    cls: type = type(tanker)
    return _loading_fields(cls)(tanker)


@cache
def _loading_fields(cls: type) -> Callable[[Tanker], Hashable]:
    names = (field.name for field in dataclasses.fields(cls))
    return attrgetter(*(name for name in names if name not in NO_PART_IN_LOADING))
