"""A greedy first set of loads, so that fleet selection starts from a solution."""

from itertools import islice

import numpy as np

from planning.solver.model.problem import Tanker
from planning.solver.model.run import Run
from planning.solver.model.tanker_types import hold_of
from planning.solver.two_phase.day import Day, Load, Loads, hire_cost

KINDS_TRIED = 6
MISSES_ALLOWED = 30  # orders that may fail to fit before a load counts as full


def first_loads(day: Day, run: Run) -> Loads:
    """Fill one tanker at a time around the most awkward order left. Some may stay unplaced."""
    idle = {group[0].id: list(group) for group in day.groups}
    waiting = dict.fromkeys(_awkward_first(day))
    loads: Loads = {}
    for seed in list(waiting):
        if run.should_stop():
            break
        if seed not in waiting:
            continue
        others = [order for order in waiting if order != seed]
        nearness = day.km(day.sites([seed]), day.sites(others))[0]
        nearest = [others[i] for i in np.argsort(nearness, kind="stable").tolist()]
        kinds = [group[0] for group in day.groups if idle[group[0].id]]
        fills = [(kind, _fill(day, kind, seed, nearest)) for kind in _likely(day, kinds, seed)]
        if fills:
            kind, load = min(fills, key=lambda fill: _price(day, *fill))
            loads[idle[kind.id].pop(0).id] = load
            for order in load:
                del waiting[order]
    for order in waiting:
        if run.should_stop():
            break
        for tanker, load in loads.items():
            if longer := _add(day, day.kind(tanker), load, order):
                loads[tanker] = longer
                break
    return loads


def _awkward_first(day: Day) -> list[str]:
    """Orders that few tankers could hold come first, then those far from every depot."""
    orders = day.problem.orders.values()
    sizes = np.array([order.total_litres for order in orders])
    by_hold = {hold_of(group[0]): group[0] for group in day.groups}
    choices = np.sum([sizes <= tanker.capacity for tanker in by_hold.values()], axis=0)
    restricted = np.array([order.tankers is not None for order in orders])
    by_depot = {group[0].depot: group[0].id for group in day.groups}
    far = np.min([day.round_trips(t, day.problem.orders) for t in by_depot.values()], axis=0)
    ids = list(day.problem.orders)
    return [ids[i] for i in np.lexsort((-far, choices, ~restricted))]


def _likely(day: Day, kinds: list[Tanker], seed: str) -> list[Tanker]:
    """The kinds of tanker worth trying: of those that can take the seed, the nearest depot's."""
    station = day.problem.orders[seed].station

    def distance(kind: Tanker) -> float:
        return day.problem.travel.leg(kind.depot, station)[0]

    ranked = sorted(kinds, key=lambda k: (distance(k), hire_cost(k) / k.capacity, -k.capacity))
    able = list(islice((kind for kind in ranked if _add(day, kind, (), seed)), KINDS_TRIED))
    return [kind for kind in able if distance(kind) == distance(able[0])]


def _fill(day: Day, kind: Tanker, seed: str, nearest: list[str]) -> Load:
    load: Load = (seed,)
    room, misses = kind.capacity - day.litres(load), 0
    for order in nearest:
        size = day.problem.orders[order].total_litres
        if size <= room and (longer := _add(day, kind, load, order)):
            load, room = longer, room - size
        elif (misses := misses + 1) > MISSES_ALLOWED:
            break
    return load


def _add(day: Day, kind: Tanker, load: Load, order: str) -> Load | None:
    return day.sequencer.insert(kind, load, order) if day.holds(kind.id, (*load, order)) else None


def _price(day: Day, kind: Tanker, load: Load) -> tuple[float, int]:
    return hire_cost(kind) / day.litres(load), -day.litres(load)
