"""What a driver's page asks about stations' tanks. The app that keeps them answers."""

import datetime
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from deliveries.progress import Progress
from planning.display.tanks import TankParts


class Dip(NamedTuple):
    tank: int
    is_after: bool  # unloading
    taken_at: datetime.datetime
    litres: int


class TankKeeper(NamedTuple):
    tanks_at: Callable[[int], Collection[int]]  # a station's ids, with those that are retired
    version: Callable[[Collection[int]], Sequence[object]]  # of stations; empty with no tanks
    advise: Callable[[Progress], TankParts]
    replace_dips: Callable[[Sequence[Dip], Sequence[Dip]], None]  # a stop's old ones, by its new


keepers: list[TankKeeper] = []


def register_tank_keeper(keeper: TankKeeper) -> None:
    keepers.append(keeper)
