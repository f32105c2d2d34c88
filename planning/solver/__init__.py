"""Plans a day of fuel deliveries: a Problem in, a Plan out. Imports nothing from Django."""

from planning.solver.files.plan_file import PLAN_FORMAT, plan_from_json, plan_to_json, trip_to_json
from planning.solver.files.problem_file import PROBLEM_FORMAT, parse_problem, read_problem
from planning.solver.methods import MAX_CORES, METHODS, solve, warm_up
from planning.solver.model import wording as wording
from planning.solver.model.errors import (
    CannotPlanError,
    InvalidPlanError,
    ProblemError,
    SolverError,
    StoppedError,
)
from planning.solver.model.plan import (
    Break,
    Costs,
    Drop,
    Fault,
    Plan,
    Route,
    Stage,
    Stop,
    Trip,
    Unserved,
    Visit,
)
from planning.solver.model.problem import Problem
from planning.solver.model.progress import Progress
from planning.solver.rules.check import check_plan
from planning.solver.rules.evaluator import Evaluation, evaluate, routes_of
from planning.solver.rules.forgone import NOT_NEEDED, forgone
from planning.solver.rules.reasons import explain_unserved, impossible_orders

__all__ = [
    "MAX_CORES",
    "METHODS",
    "NOT_NEEDED",
    "PLAN_FORMAT",
    "PROBLEM_FORMAT",
    "Break",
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
    "forgone",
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
