"""Groups tankers that a plan could swap for one another."""

import dataclasses
from collections import defaultdict
from collections.abc import Hashable

from planning.solver.model.problem import Problem, Tanker


def tanker_types_of(problem: Problem) -> list[list[Tanker]]:
    """Tankers of one type differ only in id, and the same orders allow them.

    One with locked trips is a type of its own. All is in the file's order.
    """
    locked = {trip.tanker for trip in problem.locked_trips}
    access_lists = list({order.tankers for order in problem.orders.values() if order.tankers})
    groups: dict[Hashable, list[Tanker]] = defaultdict(list)
    for tanker in problem.tankers.values():
        access = bytes(tanker.id in allowed for allowed in access_lists)
        alike = tanker if tanker.id in locked else dataclasses.replace(tanker, id="")
        groups[alike, access].append(tanker)
    return list(groups.values())


def loading_key(tanker: Tanker) -> Hashable:
    """All that decides what a tanker can load."""
    return tanker.compartments, tanker.metered, tanker.max_payload_kg
