"""Plans a day of fuel deliveries: a Problem in, a Plan out. Imports nothing from Django."""

from planning.solver.check import check_plan
from planning.solver.errors import (
    CannotPlanError,
    InvalidPlanError,
    ProblemError,
    SolverError,
    StoppedError,
)
from planning.solver.evaluator import Evaluation, evaluate, routes_of
from planning.solver.methods import METHODS, solve, warm_up
from planning.solver.plan import Costs, Drop, Fault, Plan, Route, Stage, Stop, Trip, Unserved, Visit
from planning.solver.plan_file import PLAN_FORMAT, plan_from_json, plan_to_json, trip_to_json
from planning.solver.problem import Problem
from planning.solver.problem_file import PROBLEM_FORMAT, parse_problem, read_problem
from planning.solver.progress import Progress
from planning.solver.reasons import explain_unserved, impossible_orders

__all__ = [
    "METHODS",
    "PLAN_FORMAT",
    "PROBLEM_FORMAT",
    "CannotPlanError",
    "Costs",
    "Drop",
    "Evaluation",
    "Fault",
    "InvalidPlanError",
    "Plan",
    "Problem",
    "ProblemError",
    "Progress",
    "Route",
    "SolverError",
    "Stage",
    "Stop",
    "StoppedError",
    "Trip",
    "Unserved",
    "Visit",
    "check_plan",
    "evaluate",
    "explain_unserved",
    "impossible_orders",
    "parse_problem",
    "plan_from_json",
    "plan_to_json",
    "read_problem",
    "routes_of",
    "solve",
    "trip_to_json",
    "warm_up",
]
