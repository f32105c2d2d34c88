"""`tankroute solve`: plans one problem file, with no database or broker."""

import argparse
import contextlib
import json
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from planning.solver.files.command_files import (
    BAD_INPUT,
    Parser,
    UsageError,
    check_writable,
    write_text,
)
from planning.solver.files.plan_file import plan_to_json
from planning.solver.files.problem_file import read_problem
from planning.solver.methods import MAX_CORES, METHODS, solve
from planning.solver.model import wording
from planning.solver.model.errors import SolverError, StoppedError
from planning.solver.model.plan import Plan
from planning.solver.model.problem import Problem
from planning.solver.rules.check import due_litres
from planning.solver.rules.forgone import NOT_NEEDED

INTERRUPTED = 130
UNSERVED_SHOWN = 10


def main(argv: list[str]) -> int:
    """Run the command on the arguments after `solve`, and return its exit status."""
    try:
        arguments = _parser().parse_args(argv)
        problem = read_problem(arguments.problem)
        if arguments.out:
            check_writable(arguments.out, arguments.problem, "problem file")
        with _stop_on_interrupt() as interrupted:
            plan = solve(
                problem,
                method=arguments.method,
                time_limit=arguments.time_limit,
                seed=arguments.seed,
                iterations=arguments.iterations,
                cores=arguments.cores,
                should_stop=interrupted.is_set,
            )
        text = json.dumps(plan_to_json(plan), indent=1, allow_nan=False) + "\n"
        write_text(text, arguments.out, "the plan")
    except SystemExit:  # --help
        return 0
    except (SolverError, UsageError) as error:
        print("tankroute solve:", *str(error).splitlines(), file=sys.stderr)
        return INTERRUPTED if isinstance(error, StoppedError) else BAD_INPUT
    print(_summary(problem, plan), file=sys.stderr)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = Parser(prog="tankroute solve", description="Plan one problem file.")
    add = parser.add_argument
    add("problem", metavar="PROBLEM.json", type=Path)
    add("--method", choices=METHODS, default="auto", help="default: auto")
    add(
        "--time-limit",
        metavar="SECONDS",
        type=_checked(float, lambda seconds: 0 < seconds < math.inf, "a number above zero"),
        default=30.0,
        help="wall time for the solving (default: 30)",
    )
    add("--seed", metavar="N", type=_checked(int, lambda _: True, "a whole number"), default=0)
    add(
        "--iterations",
        metavar="N",
        type=_checked(int, lambda count: count >= 0, "a whole number, zero or more"),
        help="stop on a count, so that the same seed gives the same plan",
    )
    add(
        "--cores",
        metavar="N",
        type=_checked(int, lambda count: 1 <= count <= MAX_CORES, f"from 1 to {MAX_CORES}"),
        default=1,
        help="how many the auto method may use (default: 1)",
    )
    add("--out", metavar="PLAN.json", type=Path, help="default: standard output")
    return parser


def _checked(
    convert: Callable[[str], float], accepts: Callable[[float], bool], kind: str
) -> Callable[[str], float]:
    def parse(text: str) -> float:
        with contextlib.suppress(ValueError):
            if accepts(value := convert(text)):
                return value
        raise argparse.ArgumentTypeError(f"must be {kind}, not {text!r}")

    return parse


@contextlib.contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C keeps the best plan so far; a second ends the process."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted
        return

    def on_interrupt(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, before)


def _litres_line(problem: Problem, plan: Plan, most: int) -> str:
    ordered, delivered = due_litres(problem, (entry.order for entry in plan.unserved))
    line = f"Delivers {wording.litres(delivered)} of the {wording.litres(ordered)} that must go."
    if most == delivered:
        return f"{line} No plan can deliver more."
    if most >= ordered:
        return f"{line} It is not proven that the rest cannot go."
    line += f" No plan can deliver more than {wording.litres(most)}."
    if len({order.priority for order in problem.orders.values() if not order.is_optional}) > 1:
        line += " Higher priorities go first, even where that means fewer litres in all."
    return line


def _summary(problem: Problem, plan: Plan) -> str:
    lines = [f"{stage.title} ({stage.seconds:.1f} s): {stage.summary}" for stage in plan.stages]
    needed = [entry for entry in plan.unserved if entry.code != NOT_NEEDED]
    lines += [f"Unserved {u.order}: {u.reason}" for u in needed[:UNSERVED_SHOWN]]
    if plan.most_litres is not None:
        lines.append(_litres_line(problem, plan, plan.most_litres))
    totals = [
        f"Cost {wording.money(plan.cost)}",
        *([f"forgone {wording.money(plan.forgone)}"] if plan.forgone else []),
        wording.km(plan.km),
        wording.count(len(plan.trips), "trip"),
        f"{len(needed):,} unserved",
    ]
    if optional := len(plan.unserved) - len(needed):
        totals.append(f"{wording.count(optional, 'optional order')} left out")
    if plan.optimal:
        totals.append("optimal")
    elif plan.lower_bound:
        gap = math.ceil(1000 * (plan.objective / plan.lower_bound - 1)) / 10
        totals.append(f"at most {gap:.1f}% above optimal")
    return "\n".join([*lines, ", ".join(totals) + "."])
