"""Loads a trip in the fewest drops, then in the fewest compartments, then with no tiny drop.

Some best loading is made of batches (see `pouring.py`), so a branch and bound takes the lines in
turn. Each joins a batch or starts one, and brings along just enough empty compartments.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, combinations, groupby
from typing import NamedTuple

from planning.solver.model.problem import Compartment
from planning.solver.rules.pouring import Batch, Filling, Line, fill
from planning.solver.rules.whole_lines import broken_up

MOST_STEPS = 10_000  # for fewer drops. Past it the best so far stands; most loads take under 100.
MOST_STEPS_AMONG_EQUALS = 1_000
MOST_LINES_SEARCHED = 200
MOST_TIES = 30  # equally good loadings looked at, for one with no tiny drop
DROP = 16  # in a loading's price, where a compartment is 1: more than all compartments


def fewest_drops(
    compartments: tuple[Compartment, ...],
    metered: bool,
    lines: Sequence[Line],
    loadable: Sequence[Batch],
) -> Filling:
    """Improve on batches that fit. Each product's lines are together, the largest first."""
    litres, sizes = [amount for _, amount in lines], [c.litres for c in compartments]
    best = fill(litres, sizes, loadable)
    if best.drops == len(lines) and best.compartments == len(loadable):
        return best
    if len(lines) > len(compartments) * 2 and metered:  # so many that the search needs a lead
        batches = broken_up(compartments, lines, loadable)
        best = min(best, fill(litres, sizes, batches))
    if len(lines) > MOST_LINES_SEARCHED:
        return best
    return _Search(compartments, metered, lines, best).run()


class _Open(NamedTuple):
    """A batch that may still grow. Its lines and compartments are bits."""

    room: int
    lines: int
    compartments: int


class _Rest(NamedTuple):
    """The least that a line and those after it take."""

    drops: int  # beyond one a line
    litres: int  # of its own product
    smallest: int  # line of those
    later_drops: int  # beyond one a line, for the lines after this
    later_litres: int  # of the later products, or of the later lines where there is no meter
    later_compartments: int


class _Search:
    def __init__(
        self,
        compartments: tuple[Compartment, ...],
        metered: bool,
        lines: Sequence[Line],
        best: Filling,
    ) -> None:
        self._litres, self._sizes = [n for _, n in lines], [c.litres for c in compartments]
        self._sets = _sets_of(compartments)
        takes = {
            product: sum(1 << n for n, c in enumerate(compartments) if c.takes(product))
            for product in dict(lines)
        }
        self._takes = [takes[product] for product, _ in lines]
        self._rest = self._rests(metered, lines)
        self._seen: dict[tuple[int, ...], int] = {}
        self._best, self._among_equals = best, False
        self._ties = self._steps_left = 0

    def run(self) -> Filling:
        for among_equals, steps in ((False, MOST_STEPS), (True, MOST_STEPS_AMONG_EQUALS)):
            self._among_equals, self._steps_left, self._seen = among_equals, steps, {}
            self._note(self._best)
            self._place(0, 2 ** len(self._sizes) - 1, sum(self._sizes), 0, (), ())
        return self._best

    def _rests(self, metered: bool, lines: Sequence[Line]) -> list[_Rest]:
        rests: list[_Rest] = []
        drops = later_litres = later_compartments = 0
        backwards = range(len(lines) - 1, -1, -1)
        for _, need in groupby(backwards, lambda line: lines[line][0] if metered else line):
            own = list(need)
            largest = sorted((self._sizes[c] for c in _bits(self._takes[own[0]])), reverse=True)
            held, litres, smallest = list(accumulate(largest)), 0, self._litres[own[0]]
            for line in own:
                later_drops, drops = drops, drops + bisect_left(held, self._litres[line])
                litres += self._litres[line]
                rests.append(
                    _Rest(drops, litres, smallest, later_drops, later_litres, later_compartments)
                )
            later_litres += litres
            later_compartments += bisect_left(held, litres) + 1
        return rests[::-1]

    def _note(self, best: Filling) -> None:
        self._best = best
        price = DROP * (best.drops - len(self._litres)) + best.compartments * self._among_equals
        self._wants_ties = self._among_equals and best.remnants > 0 and self._ties < MOST_TIES
        self._limit = price if self._wants_ties else price - 1

    def _place(
        self,
        line: int,
        empty: int,
        held: int,
        price: int,
        growing: tuple[_Open, ...],
        closed: tuple[_Open, ...],
    ) -> None:
        """Place this line and the rest. The `empty` compartments, as bits, hold `held` litres."""
        if line == len(self._litres):
            self._finish(price, closed)
            return
        self._steps_left -= 1
        rest, litres = self._rest[line], self._litres[line]
        rooms = [batch.room for batch in growing]
        may_cut = price + DROP <= self._limit  # else a room too small for any line is lost
        short = max(rest.litres - sum(r for r in rooms if may_cut or r >= rest.smallest), 0)
        needed = rest.later_compartments + (short > 0)
        if short + rest.later_litres > held or needed > empty.bit_count():
            return
        if price + DROP * rest.drops + needed > self._limit:
            return
        state = (line, empty, *rooms)
        if self._seen.get(state, price + 1) < price + (not self._wants_ties):
            return
        self._seen[state] = price
        is_last = rest.litres == litres
        later = rest.later_compartments + DROP * rest.later_drops
        for added, others, batch, room, more in self._moves(line, empty, growing, price + later):
            if self._steps_left <= 0:
                return
            grown = _Open(
                batch.room + room - litres, batch.lines | 1 << line, batch.compartments | more
            )
            state_after = line + 1, empty ^ more, held - room, price + added
            if is_last:
                self._place(*state_after, (), (*closed, *others, grown))
            elif grown.room:
                self._place(*state_after, tuple(sorted((*others, grown))), closed)
            else:
                self._place(*state_after, others, (*closed, grown))

    def _moves(
        self, line: int, empty: int, growing: tuple[_Open, ...], least: int
    ) -> Iterator[tuple[int, tuple[_Open, ...], _Open, int, int]]:
        """Yield, cheapest first: the price, the other batches, its own, and what it brings."""
        litres, usable = self._litres[line], empty & self._takes[line]
        choices = [
            (batch, growing[:n] + growing[n + 1 :])
            for n, batch in enumerate(growing)
            if not n or batch.room != growing[n - 1].room
        ]
        choices.append((_Open(0, 0, 0), growing))
        for drops in range(usable.bit_count() + 1):
            for batch, others in choices:
                count, wanted = drops + (not batch.lines), litres - batch.room
                added = DROP * drops + count
                sets = self._sets.of(usable, count)
                for room, without_smallest, more in sets[bisect_left(sets, (wanted,)) :]:
                    if least + added > self._limit:
                        return
                    if not count or without_smallest < wanted:
                        yield added, others, batch, room, more

    def _finish(self, price: int, batches: tuple[_Open, ...]) -> None:
        if price <= self._limit:
            listed = [Batch(_bits(each.lines), _bits(each.compartments)) for each in batches]
            filling = fill(self._litres, self._sizes, listed)
            self._ties = self._ties + 1 if filling[:2] == self._best[:2] else 0
            self._note(filling if filling[:3] < self._best[:3] else self._best)


class _Sets:
    """One tanker's sets of compartments, but for those that only swap like for like."""

    def __init__(self, compartments: tuple[Compartment, ...]) -> None:
        self._compartments = compartments
        self._kinds = [compartments.index(compartment) for compartment in compartments]
        self.of = lru_cache(maxsize=1 << 10)(self._list)

    def _list(self, among: int, count: int) -> list[tuple[int, int, int]]:
        """Return each set's litres, those less its smallest's, and its bits; the least first."""
        sets = {}
        for chosen in combinations(_bits(among), count):
            if (kinds := tuple(sorted(self._kinds[c] for c in chosen))) not in sets:
                sizes = [self._compartments[c].litres for c in chosen]
                bits = sum(1 << c for c in chosen)
                sets[kinds] = sum(sizes), sum(sizes) - min(sizes, default=0), bits
        return sorted(sets.values())


_sets_of = lru_cache(maxsize=64)(_Sets)


def _bits(number: int) -> tuple[int, ...]:
    return tuple(bit for bit in range(number.bit_length()) if number >> bit & 1)
