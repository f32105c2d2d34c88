"""Lets an app above refuse a change to an order."""

from collections.abc import Callable
from typing import Any

Guard = Callable[[Any], None]  # given the order as it would be saved; raises ValidationError

guards: list[Guard] = []


def register_guard(guard: Guard) -> None:
    if guard not in guards:
        guards.append(guard)
