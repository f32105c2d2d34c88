"""Runs the six stages in turn, or says why this method cannot plan the day."""

import dataclasses
from typing import Any, NoReturn

from planning.solver.model import wording
from planning.solver.model.errors import CannotPlanError, StoppedError
from planning.solver.model.plan import Plan, Route, Visit
from planning.solver.model.problem import Problem
from planning.solver.model.run import Run
from planning.solver.rules.evaluator import evaluate
from planning.solver.rules.loading import must_split
from planning.solver.rules.reasons import impossible_orders
from planning.solver.rules.two_phase_rules import two_phase_refusal
from planning.solver.two_phase.around_locks import solve_around_locks
from planning.solver.two_phase.assignment import assign, describe_assignment
from planning.solver.two_phase.clustering import cluster, describe_clusters
from planning.solver.two_phase.first_loads import first_loads
from planning.solver.two_phase.fleet import (
    describe_fleet,
    place_every_order,
    select_fleet,
    unplaced,
)
from planning.solver.two_phase.insertion import InsertionCosts, describe_insertion
from planning.solver.two_phase.instance import Instance, Loads
from planning.solver.two_phase.parts import SMALL_DAY
from planning.solver.two_phase.routing import describe_routes, route
from planning.solver.two_phase.seeds import describe_seeds, final_seeds

# Each stage's share of the time that is left when it begins.
FLEET_FRACTION, CLUSTERING_FRACTION, ASSIGNMENT_FRACTION, ROUTING_FRACTION = 0.3, 0.35, 0.8, 0.95
SECONDS_PER_ORDER_PAIR = 0.003  # roughly what the whole models take on a small day


def warm_up() -> None:
    """Importing this package has loaded Pyomo; there is nothing to compile."""


def suits(problem: Problem, seconds: float) -> bool:
    """Whether the method applies, and is likely to solve its models whole in this time."""
    orders = len(problem.orders)
    in_time = 0 < orders <= SMALL_DAY and SECONDS_PER_ORDER_PAIR * orders**2 <= seconds
    return (
        in_time
        and not two_phase_refusal(problem)
        and not problem.locked_trips
        and not _obstacle(problem)
    )


def solve_two_phase(problem: Problem, run: Run) -> Plan:
    """Plan one trip for each chosen tanker. Only orders that no plan could serve are left out.

    To give it a part of a longer run, pass `run.within(seconds)`.
    """
    if refusal := two_phase_refusal(problem):
        raise CannotPlanError(refusal)
    if problem.locked_trips:
        return solve_around_locks(problem, solve_two_phase, run)
    impossible = impossible_orders(problem)
    orders = {j: order for j, order in problem.orders.items() if j not in impossible}
    if impossible and not orders:
        first = next(iter(impossible.values()))
        raise CannotPlanError(
            f"No order can be served. {wording.order(problem, first.order)}: {first.reason}"
        )
    if not orders:
        return Plan(())
    instance = Instance(dataclasses.replace(problem, orders=orders))
    if obstacle := _obstacle(instance.problem):
        raise CannotPlanError(obstacle)

    run.open_stage("fleet", "Fleet selection")
    loads, optimal = select_fleet(instance, _start(instance, run), run.part(FLEET_FRACTION))
    _close(run, describe_fleet(instance, loads), optimal)

    run.open_stage("clustering", "Seed clustering")
    clusters = cluster(instance, loads, run.part(CLUSTERING_FRACTION))
    _close(run, describe_clusters(instance, clusters), clusters.optimal)

    run.open_stage("seeds", "Final seeds")
    seeds = final_seeds(instance, clusters.members)
    run.close_stage(*describe_seeds(instance, seeds))

    run.open_stage("insertion", "Insertion costs")
    costs = InsertionCosts(instance, seeds)
    run.close_stage(*describe_insertion(instance, costs))

    run.open_stage("assignment", "Assignment")
    loads, optimal = assign(instance, loads, costs, run.part(ASSIGNMENT_FRACTION))
    _close(run, describe_assignment(instance, loads, costs), optimal)

    run.open_stage("routing", "Routing")
    loads, optimal = route(instance, loads, run.part(ROUTING_FRACTION))
    routes = [Route(tanker, tuple(map(Visit, load))) for tanker, load in loads.items()]
    evaluation = evaluate(problem, routes)
    run.report(evaluation.cost, len(impossible))
    _close(run, describe_routes(instance, evaluation.trips), optimal)
    return Plan(evaluation.trips, tuple(impossible.values()), stages=run.stages)


def _close(run: Run, description: tuple[str, dict[str, Any]], optimal: bool) -> None:
    summary, details = description
    run.close_stage(summary, {**details, "optimal": optimal})


def _obstacle(problem: Problem) -> str | None:
    """Return a cause that rules the method out before any model is built."""
    wanted = sum(order.total_litres for order in problem.orders.values())
    tankers = problem.tankers.values()
    held = sum(tanker.capacity for tanker in tankers)
    shortfall = (
        f"Orders need {wording.litres(wanted)}; available tankers hold {wording.litres(held)}"
    )
    for order in problem.orders.values():
        if must_split(problem, order):
            return (
                f"{wording.order(problem, order.id)} fits no tanker whole, and the two-phase "
                "method cannot split orders. The auto method can."
            )
    if wanted > held:
        return f"{shortfall}.{_second_trips(problem)}"
    return None


def _second_trips(problem: Problem) -> str:
    if all(tanker.max_trips == 1 for tanker in problem.tankers.values()):
        return ""
    return " The two-phase method cannot plan several trips for a tanker. The auto method can."


def _start(instance: Instance, run: Run) -> Loads:
    """Without loads for every order there is no plan, so this may use the later stages' time."""
    loads = first_loads(instance, run)
    if unplaced(instance, loads):
        proven = place_every_order(instance, loads, run.part(0.8))
        if left := unplaced(instance, loads):
            _give_up(instance, left, proven, run)
    return loads


def _give_up(instance: Instance, left: list[str], proven: bool, run: Run) -> NoReturn:
    if run.stop_requested():
        raise StoppedError("Stopped before there was a plan.")
    problem = instance.problem
    tankers = problem.tankers.values()
    in_force = {
        "compartments": True,
        "payload limits": any(tanker.max_payload_kg < float("inf") for tanker in tankers),
        "allowed tankers": any(order.tankers is not None for order in problem.orders.values()),
    }
    rules = [rule for rule, applies in in_force.items() if applies] + instance.sequencer.rules
    found = "found no way" if proven else "found no way in the time allowed"
    names = wording.listing(wording.station_of(problem, order) for order in left)
    message = (
        f"The two-phase method {found} to serve every order within the {wording.listing(rules)}: "
        f"{wording.litres(instance.litres(left))} for {names} would be left over."
    )
    raise CannotPlanError(
        message + (_second_trips(problem) or " The auto method plans as much as fits.")
    )
