"""The one place where a Pyomo model is handed to HiGHS."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from planning.solver.model.run import Run

# Pyomo warns of an "unhandled status" at every interrupt, which here is a normal way to end.
logging.getLogger(Highs.__module__).addFilter(lambda entry: "kInterrupt" not in entry.getMessage())


@dataclass(frozen=True)
class Outcome:
    """How a minimisation ended. With a solution, the model's variables hold it."""

    objective: float | None = None  # None: no solution was found
    bound: float | None = None  # finite, or None
    optimal: bool = False  # proven, to within the gap asked for
    infeasible: bool = False  # proven

    @property
    def found(self) -> bool:
        return self.objective is not None


def solve_milp(
    model: pyo.ConcreteModel,
    run: Run,
    seconds: float = math.inf,
    *,
    warm_start: bool = False,
    gap: float = 0.0,
    node_limit: int | None = None,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solve within `seconds`, translation included, and stop promptly when the run does.

    `warm_start` offers the integer variables' current values as a first solution. `node_limit`
    cuts the search at a repeatable point. `options` are HiGHS's own.
    """
    run = run.within(seconds)
    if run.should_stop():
        return Outcome()
    solver = Highs()  # a reused solver would keep its clock
    solver.set_instance(model)
    if run.should_stop():
        return Outcome()
    for update in solver.config.auto_updates:  # the model has not changed since the line above
        solver.config.auto_updates[update] = False
    highs = solver._solver_model
    raised: list[BaseException] = []

    def interrupt_if_asked(event: Any) -> None:
        try:
            if raised or run.should_stop():
                event.interrupt()
        except BaseException as error:  # it must not unwind through HiGHS
            raised.append(error)
            event.interrupt()

    highs.cbMipInterrupt.subscribe(interrupt_if_asked)
    highs.cbSimplexInterrupt.subscribe(interrupt_if_asked)
    nodes = {} if node_limit is None else {"mip_max_nodes": node_limit}
    for name, value in {"output_flag": False, **nodes, **(options or {})}.items():
        if highs.setOptionValue(name, value).name != "kOk":  # Pyomo would let a misspelling pass
            raise ValueError(f"HiGHS refuses the option {name}={value!r}")
    results = solver.solve(
        model,
        time_limit=run.remaining if math.isfinite(run.remaining) else None,
        threads=1,  # more would hang a forked worker
        rel_gap=gap,
        warmstart_discrete_vars=warm_start,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if raised:
        raise raised[0]
    if results.incumbent_objective is not None:
        results.solution_loader.load_vars()
    bound, ending = results.objective_bound, results.termination_condition
    return Outcome(
        objective=results.incumbent_objective,
        bound=bound if bound is not None and math.isfinite(bound) else None,
        optimal=ending == TerminationCondition.convergenceCriteriaSatisfied,
        infeasible=ending == TerminationCondition.provenInfeasible,
    )
