"""What the top-ups of a trip gain, in its tanker's own compartments and payload."""

import math

import numpy as np

from planning.solver.backends.compiled_rules import Filler, load_choice
from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import FloatRows, Floats, IntRows, Ints, KernelStruct
from planning.solver.proof.fleet import Origin
from planning.solver.proof.loads import LoadMemo
from planning.solver.proof.network import Network

MOST_CHOICE_STEPS = 5_000  # past these a trip keeps the gain that it would have in one tank
CHOICE_STEP, SET_STEPS = 4, 12  # each in a kernel's steps


class Cargo(KernelStruct):
    """One origin's trips. The tables are by order and product."""

    filler: Filler
    layout: int
    payload_kg: float
    most_litres: int
    densities: Floats
    least: IntRows
    spans: IntRows
    least_top_ups: IntRows
    rates: FloatRows
    steps: int

    def __init__(self, network: Network, loads: LoadMemo, most_stops: int) -> None:
        self._network, self._loads, litres = network, loads, network.roads.litres
        super().__init__(
            filler=Filler(loads.loader, most_stops),
            densities=[each.density for each in network.problem.products.values()],
            least=litres,
            spans=np.zeros(litres.shape),
            least_top_ups=network.gains.least_top_ups,
            rates=np.zeros(litres.shape),
        )

    def load_at(self, origin: Origin) -> None:
        network = self._network
        depot, tanker_type = origin.depot - network.size, network.type_of(origin)
        self.layout = self._loads.layout_of[origin.tanker_type]
        self.payload_kg = tanker_type.tanker.max_payload_kg
        self.most_litres = tanker_type.most_litres
        self.spans[:], self.rates[:] = network.gains.spans[depot], network.gains.rates[depot]


@inner_kernel
def gain_of(cargo: Cargo, stops: Ints, count: int, wanted: float) -> float:
    """Return a gain that no load of the trip beats; minus infinity if it has no load.

    One that is under what is `wanted` is not worked out any closer.
    """
    gain, filler = _in_one_tank(cargo, stops, count), cargo.filler
    if gain < wanted:
        return gain
    load_choice.begin(filler, cargo.layout, cargo.payload_kg)
    for position in range(count):
        _add_stop(cargo, stops[position])
    if not filler.lines:
        return gain
    load_choice.choose(filler, MOST_CHOICE_STEPS)
    sets = 1 << filler.loader.compartment_count[cargo.layout]
    cargo.steps += CHOICE_STEP * filler.steps + SET_STEPS * sets * filler.needs
    return min(gain, filler.best_worth) if filler.is_exact else gain


@inner_kernel
def _in_one_tank(cargo: Cargo, stops: Ints, count: int) -> float:
    """Fill the room that is left with the most valuable litres first."""
    products, room = cargo.filler.loader.products, cargo.most_litres
    for position in range(count):
        for product in range(products):
            room -= cargo.least[stops[position]][product]
    gain, poured = 0.0, math.inf
    while room > 0:
        rate, litres = 0.0, 0
        for position in range(count):
            rates, spans = cargo.rates[stops[position]], cargo.spans[stops[position]]
            for product in range(products):
                if spans[product] and rate <= rates[product] < poured:
                    litres = spans[product] + litres * (rates[product] == rate)
                    rate = rates[product]
        cargo.steps += 2 * count * products
        if rate == 0:
            break
        gain, room, poured = gain + rate * min(litres, room), room - litres, rate
    return gain


@inner_kernel
def _add_stop(cargo: Cargo, order: int) -> None:
    """A split order has no line, and so is no stop."""
    filler = cargo.filler
    lines_before = filler.lines
    for product in range(filler.loader.products):
        least, span = cargo.least[order][product], cargo.spans[order][product]
        if least or span:
            if filler.lines == lines_before:
                load_choice.add_stop(filler)
            top_up, rate = cargo.least_top_ups[order][product], cargo.rates[order][product]
            load_choice.add_line(
                filler, product, least, span, top_up, rate, cargo.densities[product]
            )
