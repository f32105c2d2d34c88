"""The exact loading test, compiled, for the millions of trips that listing meets."""

from typing import NamedTuple

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.model.problem import Problem, Tanker
from planning.solver.proof.network import Flags, Ints

REMEMBERED = 2**16


class CompartmentLayout(NamedTuple):
    """A tanker's compartments, smallest first, and space to work in."""

    sizes: Ints
    takes: Flags  # by compartment and product
    metered: bool
    needs: Ints  # rows of (litres, product), largest first
    furthest: Ints  # by set of compartments: (the test that last met it, litres covered then)
    stack: Ints  # rows of (set of compartments, needs done, litres covered, litres spare)
    answers: Ints  # rows of (needs, whether they load, then each need), placed by a hash
    tally: Ints  # (tests made, steps taken)


def layout_for(problem: Problem, tanker: Tanker) -> CompartmentLayout:
    compartments = sorted(tanker.compartments, key=lambda compartment: compartment.litres)
    count = len(compartments)
    return CompartmentLayout(
        sizes=np.array([compartment.litres for compartment in compartments]),
        takes=np.array([[c.takes(product) for product in problem.products] for c in compartments]),
        metered=tanker.metered,
        needs=np.zeros((count, 2), np.int64),
        furthest=np.zeros((2**count, 2), np.int64),
        stack=np.zeros((count * count + 1, 4), np.int64),
        answers=np.zeros((REMEMBERED, 2 + count), np.int64),
        tally=np.zeros(2, np.int64),
    )


@inner_kernel
def loads(layout: CompartmentLayout, litres: Ints, stops: Ints) -> bool:
    """Whether these rows of `litres` go into the compartments."""
    count = 0
    for product in range(litres.shape[1]):
        total = 0
        for position in range(len(stops)):
            total += litres[stops[position], product]
            if total and (not layout.metered or position == len(stops) - 1):
                if count == len(layout.sizes):
                    return False
                _insert_need(layout.needs, count, total, product)
                count, total = count + 1, 0
    return count == 0 or _recall_or_cover(layout, count)


@inner_kernel
def _recall_or_cover(layout: CompartmentLayout, count: int) -> bool:
    """The hash only chooses a row; the needs themselves are compared."""
    needs, products, code = layout.needs, layout.takes.shape[1], 0
    for need in range(count):
        code = (code + needs[need, 0] * products + needs[need, 1]) * 48_271 % 2_147_483_647
    answer = layout.answers[code % REMEMBERED]
    known, answer[0] = answer[0] == count, count
    for need in range(count):
        packed = needs[need, 0] * products + needs[need, 1]
        known &= answer[2 + need] == packed
        answer[2 + need] = packed
    if not known:
        answer[1] = _covers(layout, count)
    return answer[1] == 1


@inner_kernel
def _insert_need(needs: Ints, place: int, litres: int, product: int) -> None:
    while place and needs[place - 1, 0] < litres:
        needs[place, 0], needs[place, 1] = needs[place - 1, 0], needs[place - 1, 1]
        place -= 1
    needs[place, 0], needs[place, 1] = litres, product


@inner_kernel
def _covers(layout: CompartmentLayout, count: int) -> bool:
    """Depth first, returning to a set of compartments only if it now covers more."""
    sizes, needs, stack, furthest = layout.sizes, layout.needs, layout.stack, layout.furthest
    spare = 0
    for size in sizes:
        spare += size
    for need in range(count):
        spare -= needs[need, 0]
        needs[need, 0] += needs[need - 1, 0] if need else 0  # now the litres up to this need's end
    layout.tally[0] += 1
    stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3] = 0, 0, 0, spare
    depth = 1
    while depth:
        depth -= 1
        used, done = stack[depth, 0], stack[depth, 1]
        covered, spare = stack[depth, 2], stack[depth, 3]
        layout.tally[1] += len(sizes)
        for compartment in range(len(sizes)):
            wider = used | 1 << compartment
            reach = min(covered + sizes[compartment], needs[done, 0])
            left = spare - (covered + sizes[compartment] - reach)
            if wider == used or left < 0 or not layout.takes[compartment, needs[done, 1]]:
                continue
            if reach == needs[count - 1, 0]:
                return True
            if furthest[wider, 0] != layout.tally[0] or furthest[wider, 1] < reach:
                furthest[wider, 0], furthest[wider, 1] = layout.tally[0], reach
                stack[depth, 0], stack[depth, 1] = wider, done + (reach == needs[done, 0])
                stack[depth, 2], stack[depth, 3] = reach, left
                depth += 1
    return False
