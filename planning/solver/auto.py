"""The auto method: the two-phase stages where they suit, then search, recombination and proof.

docs/optimiser.md describes the stages. A plan's cost here includes what it forgoes.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from planning.solver import proof, two_phase
from planning.solver.model import wording
from planning.solver.model.errors import InvalidPlanError, SolverError
from planning.solver.model.nearness import neighbours_together
from planning.solver.model.plan import Plan, Route
from planning.solver.model.problem import Order, Problem
from planning.solver.model.run import Run
from planning.solver.proof.most_litres import MostLitres
from planning.solver.rules.evaluator import evaluate, routes_of
from planning.solver.rules.locks import by_tanker, locked_route, open_orders, require_begun_orders
from planning.solver.rules.reasons import explain_unserved, impossible_orders
from planning.solver.rules.rest_of_day import rest_of, settled_forgone, whole_day_routes
from planning.solver.rules.standing import objective_of, orders_on, standing_of
from planning.solver.search.evening import even_out
from planning.solver.search.rationing import Rationing
from planning.solver.search.rounds import Rounds
from planning.solver.search.searcher import Searcher, compile_kernels
from planning.solver.search.steadying import steadied
from planning.solver.time_shares import TWO_PHASE_FRACTION, TimeShares, budget_of
from planning.solver.two_phase.instance import table

WIDEST_GAP_CLOSED = 0.05  # between plan and bound, on any but a tiny day
HOPELESS_GAP = 0.25  # after the first attempt: the time is then worth more to the search
ORDERS_A_BLOCK = 8  # whose distances share a line of the processor's cache
SAMPLE = 24  # trips timed to foresee how long the finished plan takes to write
SECONDS_A_REASON = 1e-5  # for each left-out order and tanker type
SECONDS_A_REASON_WITH_HOURS = 1e-3  # more for each left-out order, where days must be scheduled


def warm_up() -> None:
    compile_kernels()
    proof.warm_up()


def solve_auto(problem: Problem, run: Run, *, only_search: bool = False) -> Plan:
    rest = rest_of(problem)
    begun = evaluate(problem, whole_day_routes(problem, []))
    run.settled_cost = begun.cost + settled_forgone(problem)
    impossible = impossible_orders(rest)
    orders = [order for order in open_orders(rest) if order.id not in impossible]
    prover, routes = proof.Prover(rest, impossible), _locked_routes(rest)
    litres = None if only_search else MostLitres(problem, impossible)
    if orders and rest.tankers:
        start = [] if only_search else _two_phase(rest, run)
        run.open_stage("first_plan", "First plan")
        orders = neighbours_together(rest, orders, ORDERS_A_BLOCK)
        stages = _Auto(rest, orders, Searcher(rest, orders, run), prover, run)
        routes = stages.solve(start, only_search, litres)
    plan = _plan(problem, routes, prover, run.settled_cost)
    return replace(plan, most_litres=litres.claim(routes, plan.optimal)) if litres else plan


def _locked_routes(problem: Problem) -> list[Route]:
    days = by_tanker(problem.locked_trips)
    return [locked_route(trip) for tanker in problem.tankers for trip in days[tanker]]


def _two_phase(problem: Problem, run: Run) -> list[Route]:
    seconds = TWO_PHASE_FRACTION * budget_of(run)
    if not two_phase.suits(problem, seconds):
        return []
    try:
        part = run.within(seconds if run.iterations is None else math.inf)
        return routes_of(problem, two_phase.solve_two_phase(problem, part).trips)
    except SolverError:
        return []


def _plan(problem: Problem, routes: Sequence[Route], prover: proof.Prover, settled: float) -> Plan:
    """The routes and the prover are for the rest of the day."""
    planned = {visit.order for route in routes for visit in route.visits}
    require_begun_orders(rest_of(problem), planned)
    evaluation = evaluate(problem, whole_day_routes(problem, routes))
    if evaluation.faults:
        raise InvalidPlanError(evaluation.faults[0].message)
    bound, optimal = prover.final_claim(routes)
    bound = None if bound is None else bound + settled
    return Plan(evaluation.trips, explain_unserved(problem, evaluation.trips), bound, optimal)


class _Auto:
    def __init__(
        self,
        problem: Problem,
        orders: Sequence[Order],
        searcher: Searcher,
        prover: proof.Prover,
        run: Run,
    ) -> None:
        self._problem, self._searcher, self._run = problem, searcher, run
        self._rounds = Rounds(searcher, run)
        self._rationing = Rationing(problem, orders, searcher, run)
        self._prover, self._counted = prover, run.iterations is not None
        self._shares = TimeShares(orders, run, is_replan=bool(problem.previous_trips))
        self._bound: float | None = None
        self._is_proven = False
        self._knows_cheapest = False  # though the plan in hand may be a steadier one
        self._routes: list[Route] = []
        self._taken = 0  # how many best plans the searcher had found, when the routes were taken
        self._cost, self._unserved = 0.0, len(problem.orders)

    def solve(
        self, start: Sequence[Route], only_search: bool, litres: MostLitres | None
    ) -> list[Route]:
        run, rounds, shares = self._run, self._rounds, self._shares
        self._first_plan(start)
        self._search("quick_search", "Quick search", lambda: rounds.quick(shares.quick))
        end = shares.budget
        if not self._counted:
            end = run.elapsed + run.remaining - self._seconds_to_finish()
        if only_search:
            self._search("search", "Search", lambda: rounds.search(end - shares.polish, 0.0))
        else:
            self._search_and_prove(end)
        if litres:
            spare = math.inf if self._counted else end - rounds.now() - shares.polish / 2
            litres.tighten(self._routes, run, min(shares.litres, spare), self._is_proven)
        if not rounds.stalled:
            self._search("polish", "Polish", lambda: rounds.polish(end))
        if self._problem.previous_trips:
            self._keep_previous_trips()
        return even_out(self._problem, self._routes)

    def _search_and_prove(self, end: float) -> None:
        rounds, shares = self._rounds, self._shares
        self._prove("bound", "Lower bound", shares.first_proof(end - rounds.now()))
        milp = 0.0 if shares.is_pressed and rounds.would_dive(shares.budget) else shares.milp
        is_climbing = self._prover.is_under_way and not self._is_above_bound(HOPELESS_GAP)
        again = shares.may_prove or self._bound is None or is_climbing
        proof_seconds = 0.0
        if again and not (self._knows_cheapest or shares.is_pressed):
            proof_seconds = shares.second_proof(end - rounds.now(), has_bound=bool(self._bound))
        last = end - shares.polish
        until = last - (0 if self._counted else milp + proof_seconds)

        def search() -> None:
            self._rationing.search(rounds, until, milp)
            rounds.search(until, milp)

        self._search("search", "Search", search)
        if milp and rounds.now() < end - (0 if self._counted else milp / 2):
            self._search("recombine", "Recombination", lambda: rounds.recombine(milp))
        if proof_seconds and not self._is_far_from_proof():
            self._prove("proof", "Proof" if shares.may_prove else "Tighter bound", proof_seconds)
        has_time = last - rounds.now() > shares.polish and not rounds.stalled
        if has_time and self._searcher.serves_all:
            self._search("more_search", "More search", lambda: rounds.search_on(last, milp))

    def _first_plan(self, start: Sequence[Route]) -> None:
        searcher = self._searcher
        source = "Each order in its cheapest place"
        if self._problem.previous_trips:
            searcher.start_from_previous()
            source = "The previous trips that still fit, and each other order in its cheapest place"
        searcher.serve_waiting()
        before = searcher.rank
        searcher.offer(start)
        if start and searcher.rank < before:
            source = "The two-phase plan is the start"
        self._take_routes()
        self._run.close_stage(f"{source}: {self._outcome()}.")

    def _keep_previous_trips(self) -> None:
        self._run.open_stage("steady", "Previous trips")
        self._routes = steadied(self._problem, self._routes)
        self._run.report(objective_of(self._problem, self._routes), self._unserved)
        self._run.close_stage(f"Undid the changes that save too little: {self._outcome()}.")

    def _search(self, key: str, title: str, work: Callable[[], object]) -> None:
        run, searcher, log = self._run, self._searcher, self._rounds.log
        if self._is_done or run.should_stop():
            return
        run.open_stage(key, title)
        steps, weighed = searcher.steps, self._rounds.days_weighed
        log.clear()
        work()
        self._take_routes()
        done = f"Tried {wording.count(searcher.steps - steps, 'change')}"
        if key == "recombine":
            weighed = self._rounds.days_weighed - weighed
            done = f"Chose among {wording.count(weighed, 'tanker day')} from the search"
            done = done if weighed else "No other tanker days from the search could save anything"
        rows = [(r.action, round(r.seconds, 1), self._money(r.cost), r.unserved) for r in log]
        columns = "Round", "Seconds", "Best cost", "Orders left out"
        details = {"table": table(columns, rows)} if len(rows) > 1 else {}
        run.close_stage(f"{done}: {self._outcome()}.", details)

    @property
    def _is_done(self) -> bool:
        """The cheapest plan may still move or drop more orders than need be."""
        searcher = self._searcher
        return self._is_proven and not (searcher.charge_for_moves or searcher.rank.dropped)

    def _is_far_from_proof(self) -> bool:
        """Whether the bound is as good as it will get, and too far below the plan to close."""
        may_close = self._prover.is_under_way or self._shares.is_tiny
        return not may_close and self._is_above_bound(WIDEST_GAP_CLOSED)

    def _is_above_bound(self, gap: float) -> bool:
        return self._bound is not None and self._cost > self._bound * (1 + gap)

    def _prove(self, key: str, title: str, seconds: float) -> None:
        run = self._run
        if self._is_proven or run.should_stop():
            return
        if not (self._shares.may_prove or self._prover.serves_all(self._routes)):
            return
        run.open_stage(key, title)
        found = self._prover.prove(self._routes, run, max(seconds, 0.0))
        self._knows_cheapest = found.proven and bool(self._problem.previous_trips)
        if found.routes is not None:
            self._searcher.offer(found.routes)
            self._take_routes(found.routes)
        self._bound, self._is_proven = self._prover.claim(self._routes)
        if self._is_proven:
            summary = "No plan is better: this one is optimal."
        elif self._bound is None:
            summary = "No bound was found."
        else:
            summary = f"No plan that serves these orders costs under {self._money(self._bound)}."
        run.close_stage(summary)

    def _take_routes(self, proved: Sequence[Route] = ()) -> None:
        """Take the searcher's best plan, with every left-out order that still finds a place."""
        searcher = self._searcher
        # Under a payload limit, the proof may find whole litres that the search misses.
        may_be_out = searcher.is_estimating or bool(proved and searcher.model.has_ranges)
        if searcher.best.found != self._taken or (proved and may_be_out):
            rivals = [self._routes] * bool(self._taken) + [list(proved)] * bool(proved)
            searcher.return_to_best()
            searcher.serve_waiting()
            searcher.return_to_best()
            self._taken, self._routes = searcher.best.found, searcher.routes()
            self._cost, self._unserved = searcher.cost, searcher.unserved()
            if may_be_out:
                self._take_truly_best(rivals)
            self._bound, self._is_proven = self._prover.claim(self._routes)
        self._run.report(self._cost, self._unserved)

    def _take_truly_best(self, rivals: Sequence[list[Route]]) -> None:
        """A rival must do as well as the searcher's plan in all but money."""
        problem = self._problem

        def stops(routes: Sequence[Route]) -> list[str]:
            return [order for route in routes for order in orders_on(route)]

        self._cost = objective_of(problem, self._routes)
        standing = standing_of(problem, stops(self._routes))
        for routes in () if problem.previous_trips else rivals:
            cost = objective_of(problem, routes)
            if cost < self._cost and standing_of(problem, stops(routes)) == standing:
                self._routes, self._cost = routes, cost

    def _money(self, cost: float) -> str:
        return wording.money(cost + self._run.settled_cost)

    def _outcome(self) -> str:
        trips, left_out = wording.count(len(self._routes), "trip"), self._unserved
        return f"{trips}, {wording.count(left_out, 'order')} left out" if left_out else trips

    def _seconds_to_finish(self) -> float:
        """Foresee the time to load and check every trip, and to explain every left-out order."""
        sample = self._routes[:: len(self._routes) // SAMPLE + 1]
        began = time.monotonic()
        evaluate(self._problem, sample)
        a_trip = (time.monotonic() - began) / max(len(sample), 1)
        model, passes = self._searcher.model, 3 if self._problem.previous_trips else 1
        a_reason = SECONDS_A_REASON * model.tanker_types
        if model.has_hours or model.is_scheduled.any():
            a_reason += SECONDS_A_REASON_WITH_HOURS
        return 1.5 * a_trip * len(self._routes) * passes + a_reason * self._unserved
