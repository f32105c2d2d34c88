"""The most valuable loading of one trip, for callers in plain Python.

The search compiles the same functions (`load_choice.py`). The answer is exact, but for three cases.
In each, the litres still keep every rule, and `limit` is still true.

- Where the payload binds, whole litres may fall short of the best by under one litre's value.
- More than eight compartments are shared out a few at a time.
- The choice stops after `most_steps`, which takes a trip of very many lines.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, cast

from planning.solver.rules import load_choice
from planning.solver.rules.layouts import CompartmentLayout, PlainLoader
from planning.solver.rules.top_ups import Filler

MOST_STEPS = 100_000


class Line(NamedTuple):
    """One product at one stop. It gets exactly `least`, or from `least_drop` to `most`."""

    product: int  # its bit in the layout
    least: int
    most: int
    least_drop: int = 0
    value: float = 0.0  # a litre, less any surcharge, so it may be negative
    density: float = 0.84


class BestLoad(NamedTuple):
    litres: tuple[tuple[int, ...], ...] | None  # by stop and line; None if no load was found
    worth: float  # value times litres, the least ones too; minus infinity with no load
    limit: float  # no load is worth more; minus infinity proves that there is none


def best_load(
    layout: CompartmentLayout,
    payload_kg: float,
    stops: Sequence[Sequence[Line]],
    stock: Mapping[int, float] | None = None,
    most_steps: int = MOST_STEPS,
) -> BestLoad:
    """Every stop gets a litre or more. Of loads that are worth the same, the fullest is taken.

    `stock` has the most litres that the trip may draw of each product that is limited.
    """
    limited = tuple((p, int(n)) for p, n in sorted((stock or {}).items()) if n < math.inf)
    return _best_load(layout, payload_kg, tuple(map(tuple, stops)), limited, most_steps)


@lru_cache(maxsize=1 << 12)
def _best_load(
    layout: CompartmentLayout,
    payload_kg: float,
    stops: tuple[tuple[Line, ...], ...],
    stock: tuple[tuple[int, int], ...],
    most_steps: int,
) -> BestLoad:
    if not stops:
        return BestLoad((), 0.0, 0.0)
    if not all(stops):
        return BestLoad(None, -math.inf, -math.inf)
    lines = [line for stop in stops for line in stop]
    filler = _filler(layout, payload_kg, stops, stock)
    is_loaded = load_choice.choose(filler, most_steps)
    limit = sum(line.value * line.least for line in lines)
    limit += filler.best_worth if filler.is_exact else _pooled_worth(filler, layout, lines)
    if not is_loaded:
        return BestLoad(None, -math.inf, limit)
    litres = [line.least + filler.best_top_up[n] for n, line in enumerate(lines)]
    worth = sum(line.value * amount for line, amount in zip(lines, litres, strict=True))
    first = filler.first_line
    by_stop = tuple(tuple(litres[first[n] : first[n + 1]]) for n in range(len(stops)))
    return BestLoad(by_stop, worth, max(limit, worth))


def _filler(
    layout: CompartmentLayout,
    payload_kg: float,
    stops: Sequence[Sequence[Line]],
    stock: Sequence[tuple[int, int]],
) -> Filler:
    products = 1 + max(line.product for stop in stops for line in stop)
    filler = cast(Filler, _PlainFiller(PlainLoader(layout, products)))
    load_choice.begin(filler, 0, payload_kg)
    filler.spare_stock.update(stock)
    for stop in stops:
        load_choice.add_stop(filler)
        for product, least, most, drop, value, density in stop:
            load_choice.add_line(filler, product, least, most - least, drop - least, value, density)
    return filler


def _pooled_worth(filler: Filler, layout: CompartmentLayout, lines: Sequence[Line]) -> float:
    """Return the most that the top-ups are worth in one tank, by its volume or by its payload."""

    def poured(room: float, takes: Sequence[float]) -> float:
        worth = 0.0
        for n in sorted(range(len(lines)), key=lambda n: -lines[n].value / takes[n]):
            litres = min(filler.span[n], max(room, 0) / takes[n])
            room -= litres * takes[n]
            worth += litres * max(lines[n].value, 0)
        return worth

    volume = sum(layout.litres) - sum(line.least for line in lines)
    densities = [line.density for line in lines]
    return min(poured(volume, [1] * len(lines)), poured(filler.spare_kg, densities))


class _PlainFiller:
    """A `Filler` that needs no compiler. Its arrays are made as they are met."""

    def __init__(self, loader: PlainLoader) -> None:
        self.loader = loader
        self.options, self.gain, self.rest = (defaultdict[int, Any](dict) for _ in range(3))

    def __getattr__(self, name: str) -> Any:
        array = self.__dict__[name] = defaultdict[int, Any](int)
        return array
