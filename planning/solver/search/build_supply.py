"""The Model's fields for where tankers may load, and for the fuel that is there."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from planning.solver.model.problem import Problem, Tanker
from planning.solver.rules.supply import drawn


def supply_fields(problem: Problem, samples: Sequence[Tanker], deliveries: int) -> dict[str, Any]:
    number = {depot: place for place, depot in enumerate(problem.depots)}
    options = [_useful_depots(problem, tanker) for tanker in samples]
    may_load = np.zeros((len(samples), len(number)), bool)
    for row, depots in zip(may_load, options, strict=True):
        row[[number[depot] for depot in depots]] = True

    locked = drawn(problem, problem.locked_trips)
    sources = [(depot, p) for depot in problem.depots.values() for p in problem.products]
    stock = np.array([depot.stock_of(p) - locked[depot.id, p] for depot, p in sources])
    surcharge = np.array([depot.surcharge.get(product, 0.0) for depot, product in sources])
    is_limited = np.isfinite(stock).reshape(len(number), -1).any(axis=1)
    used = may_load.any(axis=0)
    return {
        "products": len(problem.products),
        "has_terminals": any(tanker.loads_at for tanker in samples),
        "has_supply": is_limited[used].any() or surcharge.reshape(len(number), -1)[used].any(),
        "stock": stock,
        "surcharge": surcharge,
        "is_limited": is_limited,
        "loads_elsewhere": [tanker.loads_at is not None for tanker in samples],
        "may_load": may_load,
        "first_option": np.cumsum([0, *map(len, options)]),
        "option_depot": [deliveries + number[depot] for depots in options for depot in depots],
        "least_loading": [min(problem.depots[d].loading_minutes for d in each) for each in options],
    }


def _useful_depots(problem: Problem, tanker: Tanker) -> list[str]:
    """Leave out garages, unless it has nothing else; its own depot comes first."""
    depots = sorted(tanker.loading_depots, key=lambda depot: depot != tanker.depot)
    stocked = [d for d in depots if any(map(problem.depots[d].stock_of, problem.products))]
    return stocked or depots
