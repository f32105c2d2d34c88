"""What the top-ups of listed trips gain, in their tanker's own compartments and payload."""

from typing import NamedTuple

import numpy as np

from planning.solver.backends.compiled_rules import Filler, load_choice
from planning.solver.backends.jit import inner_kernel, kernel
from planning.solver.proof.budget import Budget
from planning.solver.proof.fleet import Origin
from planning.solver.proof.loads import LoadMemo
from planning.solver.proof.network import Floats, Ints, Network
from planning.solver.proof.q_tables import SLICE_STEPS

MOST_CHOICE_STEPS = 5_000  # past these a trip keeps the gain that it would have in one tank
CHOICE_STEP, SET_STEPS, LINE_STEPS = 4, 12, 10  # each in a kernel's steps
TRIPS_AT_ONCE = 20_000


class Cargo(NamedTuple):
    """One origin's trips. The tables are by order and product."""

    layout: int
    payload_kg: float
    densities: Floats
    least: Ints
    spans: Ints
    least_top_ups: Ints
    rates: Floats


class TripGains:
    def __init__(self, network: Network, loads: LoadMemo) -> None:
        self._network, self._loads = network, loads
        self._densities = np.array([each.density for each in network.problem.products.values()])
        self._fillers: dict[int, Filler] = {}  # by number of stops

    def of(self, origin: Origin, paths: Ints, wanted: Floats, budget: Budget) -> Floats:
        """Return a gain that no load of each trip beats; minus infinity if it has no load.

        One that is under what is `wanted` of its trip is not worked out any closer.
        """
        network, gains, stops = self._network, self._network.gains, paths.shape[1]
        depot, tanker_type = origin.depot - network.size, network.type_of(origin)
        cargo = Cargo(
            int(self._loads.layout_of[origin.tanker_type]),
            float(tanker_type.tanker.max_payload_kg),
            *(self._densities, network.roads.litres, gains.spans[depot], gains.least_top_ups),
            gains.rates[depot],
        )
        if stops not in self._fillers:
            self._fillers[stops] = Filler(self._loads.loader, stops)
        room = tanker_type.most_litres - network.roads.litres.sum(axis=1)[paths].sum(axis=1)
        found, done = np.empty(len(paths)), 0
        for first in range(0, len(paths), TRIPS_AT_ONCE):
            part = slice(first, first + TRIPS_AT_ONCE)
            found[part] = gains.of_trips(depot, paths[part], room[part])
            budget.spend(LINE_STEPS * paths[part].size * len(self._densities))
        while done < len(paths):
            done, steps = _lower(self._fillers[stops], cargo, paths, wanted, done, found)
            budget.spend(steps)
        return found


@kernel
def _lower(
    filler: Filler, cargo: Cargo, paths: Ints, wanted: Floats, start: int, gains: Floats
) -> tuple[int, int]:
    """Lower the gains from `start` on to those of the best loads. Return where to resume."""
    steps, sets = 0, 2 ** filler.loader.compartment_count[cargo.layout]
    for trip in range(start, len(paths)):
        if steps > SLICE_STEPS:
            return trip, steps
        if gains[trip] < wanted[trip]:
            continue
        load_choice.begin(filler, cargo.layout, cargo.payload_kg)
        for position in range(paths.shape[1]):
            _add_stop(filler, cargo, paths[trip, position])
        if filler.lines:
            load_choice.choose(filler, MOST_CHOICE_STEPS)
            steps += CHOICE_STEP * filler.steps + SET_STEPS * sets * filler.needs
            if filler.is_exact:
                gains[trip] = min(gains[trip], filler.best_worth)
    return len(paths), steps


@inner_kernel
def _add_stop(filler: Filler, cargo: Cargo, order: int) -> None:
    """A split order has no line, and so is no stop."""
    lines_before = filler.lines
    for product in range(len(cargo.densities)):
        least, span = cargo.least[order, product], cargo.spans[order, product]
        if least or span:
            if filler.lines == lines_before:
                load_choice.add_stop(filler)
            top_up, rate = cargo.least_top_ups[order, product], cargo.rates[order, product]
            load_choice.add_line(
                filler, product, least, span, top_up, rate, cargo.densities[product]
            )
