"""Lets an app above refuse to move an order to another date or station."""

from collections.abc import Callable
from typing import Any

Guard = Callable[[Any], None]  # given the order as it would be saved; raises ValidationError

move_guards: list[Guard] = []


def register_move_guard(guard: Guard) -> None:
    if guard not in move_guards:
        move_guards.append(guard)
