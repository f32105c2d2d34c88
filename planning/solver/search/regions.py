"""Cuts a plan into regions of whole tanker days, and holds the search to one of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planning.solver.search.model import Model
from planning.solver.search.solution import NOWHERE, Solution
from planning.solver.search.state import SearchState

Flags = NDArray[np.bool_]


class Region(NamedTuple):
    """Every stop at one of its orders is made by one of its tankers, and the other way round."""

    tankers: Flags  # idle ones too
    orders: Flags  # waiting ones too


def whole_plan(model: Model) -> Region:
    return Region(np.ones(model.tankers, bool), np.ones(model.orders, bool))


def confine(model: Model, solution: Solution, state: SearchState, region: Region) -> None:
    """Freeze all else. The frozen trips get their room back when stock is next taken."""
    solution.is_frozen[:], state.is_frozen[:] = ~region.tankers, ~region.orders
    solution.room.reshape(model.tankers, -1)[~region.tankers] = -np.inf
    centres = np.flatnonzero(region.orders)
    state.centres[: len(centres)], state.centre_count = centres, len(centres)


def region_of(model: Model, solution: Solution, orders: Flags) -> Region:
    """Return these orders, none of which is split, with their tankers and the idle ones."""
    tankers, tanker_of = solution.trips == 0, solution.tanker_of[: model.orders]
    tankers[tanker_of[orders & (tanker_of != NOWHERE)]] = True
    return Region(tankers, np.where(tanker_of == NOWHERE, orders, tankers[tanker_of]))


def divide(model: Model, solution: Solution, parts: int, rng: np.random.Generator) -> list[Region]:
    """Cut the plan across a random line, into parts of about as many orders. Some may be empty."""
    orders = np.arange(model.orders)
    one_end, other_end = (model.km[end, orders] for end in rng.choice(orders, 2, replace=False))
    along = one_end**2 - other_end**2

    # The things to share out are the groups of tankers, and then the waiting orders.
    groups, tanker_of = _groups(model, solution), solution.tanker_of[orders]
    thing_of = np.where(tanker_of == NOWHERE, model.tankers + orders, groups[tanker_of])
    sizes = np.bincount(thing_of, minlength=model.tankers)
    things = np.flatnonzero(sizes)
    things = things[np.argsort(np.bincount(thing_of, along)[things] / sizes[things], kind="stable")]
    part_of = rng.integers(parts, size=len(sizes))  # which stands for tankers with no order
    part_of[things] = (sizes[things].cumsum() - sizes[things] / 2) * parts // len(orders)

    return [Region(part_of[groups] == part, part_of[thing_of] == part) for part in range(parts)]


def _groups(model: Model, solution: Solution) -> NDArray[np.int64]:
    """Label the tankers, so that those which share a split order have one label."""
    groups, tanker_of = np.arange(model.tankers), solution.tanker_of
    for spare in model.orders + np.flatnonzero(tanker_of[model.orders : model.first_lock] >= 0):
        groups[groups == groups[tanker_of[spare]]] = groups[tanker_of[model.site[spare]]]
    return groups
