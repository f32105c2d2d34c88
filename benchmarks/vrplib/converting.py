"""A VRPLIB instance as a problem file, and its published solution as a plan file.

A unit of demand is a litre, and a unit of distance both a km and a minute.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from benchmarks.vrplib.reading import Instance, Solution, VrplibError
from planning import solver
from planning.solver.model import limits

ROUNDINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "whole": lambda km: np.floor(km + 0.5).astype(int),
    "exact": lambda km: km,
    "three-decimals": lambda km: np.round(km, 3),
    "cut-to-one-decimal": lambda km: np.floor(km * 10) / 10,
}


class Family(NamedTuple):
    """What a file does not say: each calls its distances EUC_2D, however they are rounded."""

    rounding: str | None = None
    money_scale: int = 1  # of the vehicles' costs
    solution_scale: int = 1  # of a solution's cost, where that is written as a whole number


FAMILIES = {
    "CVRP": Family("whole"),
    "HFVRP": Family("exact", money_scale=100, solution_scale=100_000),
    "SDVRPTW": Family("three-decimals", solution_scale=1_000),
    "PCVRPTW": Family("cut-to-one-decimal", solution_scale=10),
}
KNOWN = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "VEHICLES"),
    *("NODE_COORD_SECTION", "DEPOT_SECTION", "DEMAND_SECTION", "TIME_WINDOW_SECTION"),
    *("VEHICLES_ALLOWED_CLIENTS_SECTION", "PRIZE_SECTION"),
    *(
        name + ending
        for name in (
            *("CAPACITY", "SERVICE_TIME", "VEHICLES_MAX_DURATION"),
            *("VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST"),
        )
        for ending in ("", "_SECTION")
    ),
}


class VehicleType(NamedTuple):
    capacity: float
    fixed_cost: float
    km_cost: float
    max_duty: float
    clients: frozenset[int]  # that it may serve


class Case:
    def __init__(self, instance: Instance, rounding: str | None = None) -> None:
        _refuse_what_would_be_lost(instance)
        self._instance = instance
        self._family = FAMILIES.get(instance.fields.get("TYPE", ""), Family())
        if not (rounding := rounding or self._family.rounding):
            raise VrplibError(f"give --rounding; only {', '.join(FAMILIES)} have a usual one")
        self._size = size = _count(instance, "DIMENSION", limits.MAX_ORDERS + 1)
        self._demands = [row[0] for row in instance.rows("DEMAND_SECTION", size, 1)]
        has_windows = "TIME_WINDOW_SECTION" in instance.sections
        self._windows = instance.rows("TIME_WINDOW_SECTION", size, 2) if has_windows else None
        has_prizes = "PRIZE_SECTION" in instance.sections
        self._prizes = instance.rows("PRIZE_SECTION", size, 1) if has_prizes else None
        self._listed = self._listed_vehicles()
        self._tankers = self._tankers_worth_keeping()
        self.problem_file = self._problem_file(rounding)
        try:
            self._problem = solver.parse_problem(self.problem_file)
        except solver.ProblemError as error:
            raise VrplibError(f"it makes no valid problem file: {error}") from error

    def stated_cost(self, solution: Solution) -> float:
        is_scaled = isinstance(solution.cost, int)
        return solution.cost / (self._family.solution_scale if is_scaled else 1)

    def plan_file(self, solution: Solution) -> dict[str, Any]:
        """Return the solution as a plan that must come to the published cost, forgone included."""
        free = {kind: iter(ids) for kind, ids in self._tankers.items()}
        routes = []
        for vehicle, clients in solution.routes.items():
            is_listed = 1 <= vehicle <= len(self._listed)
            if not (tanker := is_listed and next(free[self._listed[vehicle - 1]], None)):
                raise VrplibError(f"route {vehicle} has no vehicle")
            if strangers := [client for client in clients if not 1 <= client < self._size]:
                raise VrplibError(f"route {vehicle}: there is no client {strangers[0]}")
            routes.append(solver.Route(tanker, tuple(solver.Visit(f"O{n}") for n in clients)))
        problem, trips = self._problem, solver.evaluate(self._problem, routes).trips
        left_out = solver.explain_unserved(problem, trips) if self._prizes else ()
        plan = solver.Plan(trips, left_out, forgone=solver.forgone(problem, trips))
        if faults := solver.check_plan(self._problem, plan):
            raise VrplibError(f"its solution breaks a rule: {faults[0].message}")
        stated = self.stated_cost(solution)
        if not math.isclose(plan.objective, stated, rel_tol=1e-5):
            raise VrplibError(
                f"its solution costs {plan.objective:.3f}, not {stated:.3f}; is the rounding right?"
            )
        return solver.plan_to_json(plan) | {"cost": stated - plan.forgone}

    def _listed_vehicles(self) -> list[VehicleType]:
        instance, scale = self._instance, self._family.money_scale
        is_limited = "VEHICLES" in instance.fields
        count = _count(instance, "VEHICLES", 100_000) if is_limited else self._size - 1
        allowed = [frozenset(range(1, self._size))] * count
        if "VEHICLES_ALLOWED_CLIENTS_SECTION" in instance.sections:
            rows = instance.rows("VEHICLES_ALLOWED_CLIENTS_SECTION", count, None)
            allowed = [frozenset(int(node) - 1 for node in row) for row in rows]
        columns = (
            instance.column("CAPACITY", count),
            [cost / scale for cost in instance.column("VEHICLES_FIXED_COST", count, 0)],
            [cost / scale for cost in instance.column("VEHICLES_UNIT_DISTANCE_COST", count, scale)],
            instance.column("VEHICLES_MAX_DURATION", count, math.inf),
        )
        return list(map(VehicleType, *columns, allowed))

    def _tankers_worth_keeping(self) -> dict[VehicleType, list[str]]:
        numbers: dict[VehicleType, list[str]] = defaultdict(list)
        for number, kind in enumerate(self._listed, 1):
            numbers[kind].append(f"T{number}")
        return {kind: ids[: self._most_used(kind)] for kind, ids in numbers.items()}

    def _most_used(self, kind: VehicleType) -> int:
        loads = [
            demand
            for client, demand in enumerate(self._demands)
            if client in kind.clients and 0 < demand <= kind.capacity
        ]
        if not loads or self._windows or kind.max_duty < math.inf:
            return len(loads)
        # Two routes of one type that are at most half full are no dearer as one.
        return min(len(loads), int(2 * sum(loads) / kind.capacity) + 1)

    def _problem_file(self, rounding: str) -> dict[str, Any]:
        points = np.array(self._instance.rows("NODE_COORD_SECTION", self._size, 2), dtype=float)
        km = ROUNDINGS[rounding](np.linalg.norm(points[:, None] - points, axis=2))
        stations = [f"S{client}" for client in range(1, self._size)]
        services = self._instance.column("SERVICE_TIME", self._size, 0)
        return {
            "format": solver.PROBLEM_FORMAT,
            "name": self._instance.fields.get("NAME", ""),
            "products": [{"id": "fuel"}],
            "depots": [{"id": "D1"}],
            "stations": [{"id": station} for station in stations],
            "vehicles": [
                self._vehicle(n, kind) for kind, ids in self._tankers.items() for n in ids
            ],
            "orders": [self._order(client, services[client]) for client in range(1, self._size)],
            "travel": {"sites": ["D1", *stations], "km": km.tolist(), "kmh": 60},
        }

    def _vehicle(self, tanker: str, kind: VehicleType) -> dict[str, Any]:
        entry = {"id": tanker, "depot": "D1", "compartments": [kind.capacity]}
        entry |= {"fixed_cost": kind.fixed_cost, "km_cost": kind.km_cost}
        if self._windows:
            entry["shift"] = self._windows[0]
        if kind.max_duty < math.inf:
            entry["max_duty_minutes"] = kind.max_duty
        return entry

    def _order(self, client: int, service: float) -> dict[str, Any]:
        entry = {"id": f"O{client}", "station": f"S{client}"}
        entry["litres"] = {"fuel": self._demands[client]}
        if self._windows:
            entry["window"] = self._windows[client]
        if self._prizes:
            entry["prize"] = self._prizes[client][0]
        if service:
            entry["service_minutes"] = service
        if len(kinds := [k for k in self._tankers if client in k.clients]) < len(self._tankers):
            entry["vehicles"] = [tanker for kind in kinds for tanker in self._tankers[kind]]
        return entry


def _refuse_what_would_be_lost(instance: Instance) -> None:
    if unknown := sorted({*instance.fields, *instance.sections} - KNOWN):
        raise VrplibError(f"{unknown[0]} is not supported")
    if instance.fields.get("EDGE_WEIGHT_TYPE") != "EUC_2D":
        raise VrplibError("EDGE_WEIGHT_TYPE must be EUC_2D")
    if [row for row in instance.sections.get("DEPOT_SECTION", [[1]]) if row != [-1]] != [[1]]:
        raise VrplibError("DEPOT_SECTION must name node 1 alone")


def _count(instance: Instance, name: str, most: int) -> int:
    count = instance.figure(name)
    if not isinstance(count, int) or not 1 <= count <= most:
        raise VrplibError(f"{name} must be a whole number from 1 to {most:,}")
    return count
