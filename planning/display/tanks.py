"""What a driver is told of a station's tanks, which an app above knows."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from planning.models import Plan


class TankPart(NamedTuple):
    """A tank, with its part of a stop's drop."""

    tank: int
    code: str
    product: int
    product_name: str
    capacity: int
    safe_fill: int
    is_alone: bool  # the station has no other for its product
    litres: int | None  # None where there is nothing to divide, or no forecast to divide it by


TankParts = dict[int, list[TankPart]]  # by stop id: every tank of its station
TankAdviser = Callable[[Plan, Collection[int]], TankParts]
_advisers: list[TankAdviser] = []


def register_tank_adviser(adviser: TankAdviser) -> None:
    _advisers.append(adviser)


def tank_parts(plan: Plan, stations: Collection[int]) -> TankParts:
    """Return those of the plan's stops at these stations."""
    return {pk: parts for advise in _advisers for pk, parts in advise(plan, stations).items()}
