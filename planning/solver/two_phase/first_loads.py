"""A greedy first set of loads, so that fleet selection starts from a solution."""

from itertools import islice

import numpy as np

from planning.solver.model.problem import Tanker
from planning.solver.model.run import Run
from planning.solver.model.tanker_types import loading_key
from planning.solver.two_phase.instance import Instance, Load, Loads, hire_cost

TANKER_TYPES_TRIED = 6
MISSES_ALLOWED = 30  # orders that may fail to fit before a load counts as full


def first_loads(instance: Instance, run: Run) -> Loads:
    """Fill one tanker at a time around the most awkward order left. Some may stay unplaced."""
    idle = {group[0].id: list(group) for group in instance.groups}
    waiting = dict.fromkeys(_awkward_first(instance))
    loads: Loads = {}
    for seed in list(waiting):
        if run.should_stop():
            break
        if seed not in waiting:
            continue
        others = [order for order in waiting if order != seed]
        nearness = instance.km(instance.sites([seed]), instance.sites(others))[0]
        nearest = [others[i] for i in np.argsort(nearness, kind="stable").tolist()]
        tanker_types = [group[0] for group in instance.groups if idle[group[0].id]]
        fills = [
            (tanker_type, _fill(instance, tanker_type, seed, nearest))
            for tanker_type in _likely(instance, tanker_types, seed)
        ]
        if fills:
            tanker_type, load = min(fills, key=lambda fill: _price(instance, *fill))
            loads[idle[tanker_type.id].pop(0).id] = load
            for order in load:
                del waiting[order]
    for order in waiting:
        if run.should_stop():
            break
        for tanker, load in loads.items():
            if longer := _add(instance, instance.tanker_type(tanker), load, order):
                loads[tanker] = longer
                break
    return loads


def _awkward_first(instance: Instance) -> list[str]:
    """Orders that few tankers could hold come first, then those far from every depot."""
    orders = instance.problem.orders.values()
    sizes = np.array([order.total_litres for order in orders])
    by_layout = {loading_key(group[0]): group[0] for group in instance.groups}
    choices = np.sum([sizes <= tanker.capacity for tanker in by_layout.values()], axis=0)
    restricted = np.array([order.tankers is not None for order in orders])
    by_depot = {group[0].depot: group[0].id for group in instance.groups}
    far = np.min(
        [instance.round_trips(t, instance.problem.orders) for t in by_depot.values()], axis=0
    )
    ids = list(instance.problem.orders)
    return [ids[i] for i in np.lexsort((-far, choices, ~restricted))]


def _likely(instance: Instance, tanker_types: list[Tanker], seed: str) -> list[Tanker]:
    """The tanker types worth trying: of those that can take the seed, the nearest depot's."""
    station = instance.problem.orders[seed].station

    def distance(tanker_type: Tanker) -> float:
        return instance.problem.travel.leg(tanker_type.depot, station)[0]

    ranked = sorted(
        tanker_types, key=lambda k: (distance(k), hire_cost(k) / k.capacity, -k.capacity)
    )
    able = list(
        islice(
            (tanker_type for tanker_type in ranked if _add(instance, tanker_type, (), seed)),
            TANKER_TYPES_TRIED,
        )
    )
    return [tanker_type for tanker_type in able if distance(tanker_type) == distance(able[0])]


def _fill(instance: Instance, tanker_type: Tanker, seed: str, nearest: list[str]) -> Load:
    load: Load = (seed,)
    room, misses = tanker_type.capacity - instance.litres(load), 0
    for order in nearest:
        size = instance.problem.orders[order].total_litres
        if size <= room and (longer := _add(instance, tanker_type, load, order)):
            load, room = longer, room - size
        elif (misses := misses + 1) > MISSES_ALLOWED:
            break
    return load


def _add(instance: Instance, tanker_type: Tanker, load: Load, order: str) -> Load | None:
    return (
        instance.sequencer.insert(tanker_type, load, order)
        if instance.holds(tanker_type.id, (*load, order))
        else None
    )


def _price(instance: Instance, tanker_type: Tanker, load: Load) -> tuple[float, int]:
    return hire_cost(tanker_type) / instance.litres(load), -instance.litres(load)
