"""A quick loading for many small lines: each compartment takes whole lines that about fill it."""

from collections.abc import Sequence
from math import gcd

from planning.solver.model.problem import Compartment
from planning.solver.rules.pouring import Batch, Line

MOST_SUMS = 10**8  # bits, in the table of what whole lines can add up to


def broken_up(
    compartments: Sequence[Compartment], lines: Sequence[Line], loadable: Sequence[Batch]
) -> list[Batch]:
    """Return batches that fit as these do. They may use spare compartments."""
    litres, sizes = [amount for _, amount in lines], [c.litres for c in compartments]
    spare = set(range(len(sizes))).difference(*(batch.compartments for batch in loadable))
    batches = []
    for batch in loadable:
        more = sorted(c for c in spare if compartments[c].takes(lines[batch.lines[0]][0]))
        batches += _whole_lines_first(litres, sizes, batch, more)
        spare.difference_update(*(each.compartments for each in batches))
    return batches


def _whole_lines_first(
    litres: Sequence[int], sizes: Sequence[int], batch: Batch, more: Sequence[int]
) -> list[Batch]:
    """Where the rest would not fit after a compartment's whole lines, join the next one to it."""
    lines, batches = list(batch.lines), []
    compartments = [*sorted(batch.compartments, key=sizes.__getitem__), *more]
    joined: list[int] = []
    while lines:
        joined.append(compartments.pop(0))
        chosen = _fullest(litres, lines, sum(sizes[c] for c in joined))
        others = [line for line in lines if line not in chosen]
        if sum(litres[line] for line in others) <= sum(sizes[c] for c in compartments):
            batches += [Batch(tuple(sorted(chosen)), tuple(joined))] * bool(chosen)
            lines, joined = others, []
    return batches


def _fullest(litres: Sequence[int], lines: Sequence[int], room: int) -> set[int]:
    """Return the lines that best fill the room, keeping small ones for later."""
    if sum(litres[line] for line in lines) <= room:
        return set(lines)
    # Where the table would be too large, lines are rounded up to a coarser unit.
    unit = max(gcd(*(litres[line] for line in lines)), room * len(lines) // MOST_SUMS)
    units = [-(-litres[line] // unit) for line in lines]
    sums, within = [1], (2 << room // unit) - 1
    for amount in units:
        sums.append((sums[-1] | sums[-1] << min(amount, room // unit + 1)) & within)
    chosen, total = set(), sums[-1].bit_length() - 1
    for position in range(len(lines) - 1, -1, -1):
        if not sums[position] >> total & 1:
            chosen.add(lines[position])
            total -= units[position]
    return chosen
