"""Stage 6, routing: a travelling salesman problem for each tanker (Miller, Tucker and Zemlin).

drives[i, j]   the tanker goes from stop i straight to stop j; 0 is the depot
place[i]       stop i's place in the sequence
begins[i]      when unloading begins at stop i

minimise  Σ cost[i, j] drives[i, j]
Σ_j drives[i, j] = Σ_j drives[j, i] = 1
place[i] − place[j] + n drives[i, j] + (n − 2) drives[j, i] ≤ n − 1            no subtours
Σ km[i, j] drives[i, j] ≤ max_trip_km                                          (eq. 8)
drives[i, j] = 1  ⇒  begins[j] ≥ begins[i] + service[i] + minutes[i, j]        windows, shift
"""

import math
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from planning.solver.model import wording
from planning.solver.model.plan import Trip
from planning.solver.model.problem import Tanker
from planning.solver.model.run import Run
from planning.solver.two_phase.instance import Instance, Load, Loads, table
from planning.solver.two_phase.parts import MOST_VARIABLES, solve_model
from planning.solver.two_phase.sequencing import leg_cost

Legs = dict[tuple[int, int], tuple[float, float]]  # km and minutes, where there is a road


def route(instance: Instance, loads: Loads, run: Run) -> tuple[Loads, bool]:
    """Return each load in driving order, and whether every sequence is proven best."""
    routed, optimal = {}, True
    for done, tanker in enumerate(sorted(loads, key=lambda k: len(loads[k]))):
        start = instance.sequence(tanker, loads[tanker])
        assert start, "earlier stages hand on only loads that can be driven"
        counted = run.iterations is not None
        part = run if counted else run.within(run.remaining / math.sqrt(len(loads) - done))
        routed[tanker], proven = _best_sequence(instance, instance.tanker_type(tanker), start, part)
        optimal &= proven
    return instance.in_file_order(routed), optimal


def _best_sequence(instance: Instance, tanker: Tanker, start: Load, run: Run) -> tuple[Load, bool]:
    def cheaper(other: Load) -> Load:
        return min(start, other, key=lambda stops: instance.sequencer.cost(tanker, stops))

    if len(start) <= 2:
        return cheaper(start[::-1]), True
    if run.should_stop() or 2 * len(start) ** 2 > MOST_VARIABLES:
        return start, False
    model = _model(instance, tanker, start)
    outcome = solve_model(model, run, whole=True)
    if not outcome.found:
        return start, False
    following = {i: j for (i, j), drives in model.drives.items() if drives.value > 0.5}
    stops = [following[0]]
    while len(stops) < len(start):
        stops.append(following[stops[-1]])
    found = tuple(start[i - 1] for i in stops)
    # The solver's tolerance may let a sequence pass a limit by a hair.
    return cheaper(found), outcome.optimal and math.isfinite(instance.sequencer.cost(tanker, found))


def _model(instance: Instance, tanker: Tanker, start: Load) -> pyo.ConcreteModel:
    n, problem = len(start), instance.problem
    sites = [tanker.depot, *(problem.orders[order].station for order in start)]
    nodes, stops = range(n + 1), range(1, n + 1)
    legs = {(i, j): problem.travel.leg(sites[i], sites[j]) for i in nodes for j in nodes if i != j}
    legs = {arc: leg for arc, leg in legs.items() if math.isfinite(leg[0])}

    model = pyo.ConcreteModel()
    model.drives = drives = pyo.Var(
        list(legs), domain=pyo.Binary, initialize=lambda _, i, j: int(j == (i + 1) % (n + 1))
    )
    model.place = place = pyo.Var(stops, bounds=(1, n))
    model.objective = pyo.Objective(
        expr=pyo.quicksum(leg_cost(tanker, *leg) * drives[arc] for arc, leg in legs.items())
    )
    model.leave_once = pyo.Constraint(nodes, rule=lambda _, i: sum(drives[i, :]) == 1)
    model.enter_once = pyo.Constraint(nodes, rule=lambda _, j: sum(drives[:, j]) == 1)
    model.no_subtours = pyo.ConstraintList()
    for i, j in legs:
        if i and j:
            back = (n - 2) * drives[j, i] if (j, i) in legs else 0
            model.no_subtours.add(place[i] - place[j] + n * drives[i, j] + back <= n - 1)
    if math.isfinite(tanker.max_trip_km):
        km = pyo.quicksum(leg[0] * drives[arc] for arc, leg in legs.items())
        model.route_length = pyo.Constraint(expr=km <= tanker.max_trip_km)
    _add_times(model, instance, tanker, start, legs)
    return model


def _add_times(
    model: pyo.ConcreteModel, instance: Instance, tanker: Tanker, load: Load, legs: Legs
) -> None:
    orders = [instance.problem.orders[order] for order in load]
    windows = [tanker.shift, *(order.window for order in orders)]  # node 0 is the return
    if not any(math.isfinite(closes) for _, closes in windows):
        return
    service = [0.0, *(order.service_minutes for order in orders)]
    leaves = tanker.shift[0] + instance.problem.depots[tanker.depot].loading_minutes
    longest = max(minutes for _, minutes in legs.values())
    horizon = max(leaves, *(opens for opens, _ in windows)) + sum(service) + len(windows) * longest
    windows = [(opens, min(closes, horizon)) for opens, closes in windows]
    model.begins = begins = pyo.Var(range(len(windows)), bounds=lambda _, i: windows[i])
    model.in_time = pyo.ConstraintList()
    for (i, j), (_, minutes) in legs.items():
        ready, latest = (begins[i], windows[i][1]) if i else (leaves, leaves)
        takes = service[i] + minutes
        unless_driven = max(0.0, latest + takes - windows[j][0]) * (1 - model.drives[i, j])
        model.in_time.add(begins[j] >= ready + takes - unless_driven)


def describe_routes(instance: Instance, trips: Sequence[Trip]) -> tuple[str, dict[str, Any]]:
    km = sum(trip.km for trip in trips)
    stops = {trip.tanker: [stop.order for stop in trip.stops] for trip in trips}
    rows = ((t.tanker, instance.names(stops[t.tanker], " → "), wording.km(t.km)) for t in trips)
    summary = f"Sequenced {wording.count(len(trips), 'trip')}, {wording.km(km)} in all."
    return summary, {"routes": stops, "km": km, "table": table(("Tanker", "Route", "Length"), rows)}
