"""What a sheet says of its driver, which an app above knows."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from django.http import HttpRequest
from django.utils.safestring import SafeString

from planning.models import Plan, PlanStatus, Trip


class SheetDriver(NamedTuple):
    name: str = ""
    link: str = ""  # to the day on a phone, if this user may hand it out
    qr: SafeString | None = None


DriverFinder = Callable[[HttpRequest, Plan, Sequence[Trip]], dict[int, SheetDriver]]
_finders: list[DriverFinder] = []


def register_drivers(finder: DriverFinder) -> None:
    """Let an app above give the drivers of an approved plan's trips, by trip number."""
    if finder not in _finders:
        _finders.append(finder)


def drivers_of(request: HttpRequest, plan: Plan, trips: Sequence[Trip]) -> dict[int, SheetDriver]:
    if plan.status != PlanStatus.APPROVED:
        return {}
    return {n: driver for find in _finders for n, driver in find(request, plan, trips).items()}
