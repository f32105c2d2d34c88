"""The constraints that fleet selection and assignment share: which orders go on which tanker.

    used[k]            tanker k is used                                            (Z, eq. 19)
    on[j, k]           order j is on tanker k                                      (Y)
    fills[k, m, n]     compartment m of tanker k is given to need n                (X)

    Σ_k on[j, k] = 1                            each order is on one tanker        (eq. 12)
    on[j, k] ≤ used[k]                          which is used                      (eq. 13)
    Σ_n fills[k, m, n] ≤ used[k]                one product to a compartment       (eq. 11, 14)
    Σ_m size[m] fills[k, m, n] ≥ litres of n    compartments hold their product    (eq. 15–18)

On a metered tanker a need is a product, as in the paper; on an unmetered one, a product of one
order. A variable exists only where the order allows the tanker and the compartment the product.
Payload is one more row. Sets of orders that a tanker cannot drive are cut off as they are met.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

import pyomo.environ as pyo

from planning.solver.model.run import Run
from planning.solver.rules.loading import load, weight_kg
from planning.solver.two_phase.instance import Instance, Load, Loads
from planning.solver.two_phase.parts import MOST_VARIABLES, solve_model

PART_ROUNDS = 3  # of solving and cutting off loads that cannot be driven
WHOLE_ROUNDS = 40


def fits_in_model(instance: Instance, orders: Collection[str], tankers: Collection[str]) -> bool:
    lines = sum(len(instance.problem.orders[order].litres) for order in orders)
    products = min(lines, len(instance.problem.products))
    tanker_types = [instance.tanker_type(tanker) for tanker in tankers]
    fills = sum(len(k.compartments) * (products if k.metered else lines) for k in tanker_types)
    return fills + len(orders) * len(tankers) <= MOST_VARIABLES


class LoadModel:
    """The caller adds `model.objective`. With `may_leave`, eq. 12 becomes "at most one"."""

    def __init__(
        self,
        instance: Instance,
        orders: Sequence[str],
        tankers: Sequence[str],
        start: Loads,
        *,
        may_leave: bool = False,
    ) -> None:
        self.instance, self.start = instance, start
        self.takes = {k: [j for j in orders if self._may_take(k, j)] for k in tankers}
        self.pairs = [(j, k) for k in tankers for j in self.takes[k]]
        self.model = model = pyo.ConcreteModel()
        model.used = pyo.Var(tankers, domain=pyo.Binary)
        model.on = pyo.Var(self.pairs, domain=pyo.Binary)
        model.fills = pyo.Var(pyo.Any, domain=pyo.Binary, dense=False)
        model.one_tanker_each = pyo.ConstraintList()
        for j in orders:
            if carriers := [model.on[j, k] for k in tankers if (j, k) in model.on]:
                total = pyo.quicksum(carriers)
                model.one_tanker_each.add(total <= 1 if may_leave else total == 1)
        model.only_if_used = pyo.Constraint(
            self.pairs, rule=lambda m, j, k: m.on[j, k] <= m.used[k]
        )
        model.one_need_each = pyo.ConstraintList()
        model.needs_held = pyo.ConstraintList()
        model.volume_and_payload = pyo.ConstraintList()
        model.drivable = pyo.ConstraintList()
        for k in tankers:
            if self.takes[k]:
                self._add_compartments(k)
                self._add_totals(k)
                self._add_clashes(k)

    def solve(self, run: Run, *, whole: bool) -> tuple[Loads | None, bool]:
        """Return loads that can all be driven, if any were found, and whether they are optimal."""
        if not self.pairs:
            return {}, True
        for _ in range(WHOLE_ROUNDS if whole else PART_ROUNDS):
            self._set_start()
            outcome = solve_model(self.model, run, whole=whole)
            if not outcome.found:
                break
            on = self.model.on
            loads = {
                k: tuple(j for j in js if on[j, k].value > 0.5) for k, js in self.takes.items()
            }
            loads = {k: orders for k, orders in loads.items() if orders}
            failed = [(k, orders) for k, orders in loads.items() if not self._lawful(k, orders)]
            if not failed:
                return loads, outcome.optimal
            for k, orders in failed:
                self._cut_off(k, orders, run)
        return None, False

    def _may_take(self, k: str, j: str) -> bool:
        if j in self.start.get(k, ()) or self._lawful(k, (j,)):
            return True
        # Perhaps the station is in reach only by way of another.
        tanker_types = (group[0].id for group in self.instance.groups)
        return self.instance.holds(k, (j,)) and not any(
            self._lawful(tanker_type, (j,)) for tanker_type in tanker_types
        )

    def _lawful(self, k: str, orders: Load) -> bool:
        instance = self.instance
        return instance.holds(k, orders) and not (
            instance.sequencer.rules and not instance.sequence(k, orders)
        )

    def _need(self, k: str, j: str, product: str) -> tuple[str, str]:
        return "" if self.instance.tanker_type(k).metered else j, product

    def _add_compartments(self, k: str) -> None:
        model, compartments = self.model, self.instance.tanker_type(k).compartments
        needs: dict[tuple[str, str], dict[str, int]] = {}
        for j in self.takes[k]:
            for product, litres in self.instance.problem.orders[j].litres.items():
                needs.setdefault(self._need(k, j, product), {})[j] = litres
        for need, lines in needs.items():
            most = sum(lines.values())  # counting no more of a compartment tightens the LP
            room = pyo.quicksum(
                min(compartment.litres, most) * model.fills[k, m, *need]
                for m, compartment in enumerate(compartments)
                if compartment.takes(need[1])
            )
            model.needs_held.add(room >= pyo.quicksum(n * model.on[j, k] for j, n in lines.items()))
        for m, compartment in enumerate(compartments):
            if uses := [model.fills[k, m, *need] for need in needs if compartment.takes(need[1])]:
                model.one_need_each.add(pyo.quicksum(uses) <= model.used[k])

    def _add_totals(self, k: str) -> None:
        model, problem, tanker = self.model, self.instance.problem, self.instance.tanker_type(k)
        orders = [problem.orders[j] for j in self.takes[k]]
        volume = pyo.quicksum(order.total_litres * model.on[order.id, k] for order in orders)
        model.volume_and_payload.add(volume <= tanker.capacity * model.used[k])
        if math.isfinite(tanker.max_payload_kg):
            kg = pyo.quicksum(weight_kg(problem, [o.litres]) * model.on[o.id, k] for o in orders)
            model.volume_and_payload.add(kg <= tanker.max_payload_kg * model.used[k])

    def _add_clashes(self, k: str) -> None:
        """Keep apart two orders that this tanker can reach singly but not on one trip."""
        if not self.instance.sequencer.rules:
            return
        singly = [j for j in self.takes[k] if self.instance.sequence(k, (j,))]
        for pair in combinations(singly, 2):
            if not self.instance.sequence(k, pair):
                self._forbid(k, pair)

    def _cut_off(self, k: str, orders: Load, run: Run) -> None:
        core = orders
        for j in orders:
            rest = tuple(other for other in core if other != j)
            if len(rest) > 1 and not run.should_stop() and not self._lawful(k, rest):
                core = rest
        for alike in self.instance.same_type[k]:
            if set(core) <= set(self.takes.get(alike.id, ())):
                self._forbid(alike.id, core)

    def _forbid(self, k: str, orders: Load) -> None:
        if not set(orders) <= set(self.start.get(k, ())):  # the start is known to be lawful
            together = pyo.quicksum(self.model.on[j, k] for j in orders)
            self.model.drivable.add(together <= len(orders) - 1)

    def _set_start(self) -> None:
        model = self.model
        for variable in (*model.on.values(), *model.fills.values(), *model.used.values()):
            variable.value = 0
        for k, orders in self.start.items():
            model.used[k].value = 1
            for j in orders:
                model.on[j, k].value = 1
            for index in self._filled(k, orders):
                model.fills[index].value = 1

    def _filled(self, k: str, orders: Load) -> Iterator[tuple[object, ...]]:
        stops = load(
            self.instance.tanker_type(k), [self.instance.problem.orders[j].litres for j in orders]
        )
        for j, drops in zip(orders, stops or (), strict=True):
            for drop in drops:
                yield k, drop.compartment - 1, *self._need(k, j, drop.product)
