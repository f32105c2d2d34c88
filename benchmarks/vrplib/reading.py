"""Reads VRPLIB's instance and solution files."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class VrplibError(ValueError):
    """A file that cannot be converted. The message names the place and the cause."""


@dataclass
class Instance:
    fields: dict[str, str] = field(default_factory=dict)
    sections: dict[str, list[list[float]]] = field(default_factory=dict)

    def figure(self, name: str) -> float:
        if name not in self.fields:
            raise VrplibError(f"{name} is missing")
        return number(self.fields[name], name)

    def rows(self, name: str, count: int, width: int | None) -> list[list[float]]:
        """Return a section's rows without their numbers, which must run from 1 to `count`."""
        if (rows := self.sections.get(name)) is None:
            raise VrplibError(f"{name} is missing")
        if len(rows) != count or any(row[0] != n for n, row in enumerate(rows, 1)):
            raise VrplibError(f"{name} needs rows numbered 1 to {count}")
        for row in rows:
            if width is not None and len(row) != width + 1:
                raise VrplibError(f"{name}, row {row[0]}: {len(row) - 1} figures, not {width}")
        return [row[1:] for row in rows]

    def column(self, name: str, count: int, default: float | None = None) -> list[float]:
        """Return a figure for each row: from its section, or the one that a field gives for all."""
        if f"{name}_SECTION" in self.sections:
            return [row[0] for row in self.rows(f"{name}_SECTION", count, 1)]
        return [self.figure(name) if default is None or name in self.fields else default] * count


class Solution(NamedTuple):
    routes: dict[int, list[int]]  # clients, by the vehicle's number; both count from 1
    cost: float  # an int if it is written as one


def text_of(file: Path) -> str:
    return file.read_text(encoding="utf-8-sig", errors="replace")


def number(text: str, place: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise VrplibError(f'{place}: "{text[:40]}" is not a number')
    return int(value) if text.lstrip("-").isdecimal() else value


def read_instance(text: str) -> Instance:
    instance, section = Instance(), None
    for count, line in enumerate(map(str.strip, text.splitlines()), 1):
        name, colon, value = (part.strip() for part in line.partition(":"))
        if line == "EOF":
            break
        if name.endswith("_SECTION"):
            section = instance.sections.setdefault(name, [])
        elif colon:
            instance.fields[name], section = value.strip('"'), None
        elif line and section is None:
            raise VrplibError(f"line {count} is neither a field nor in a section")
        elif line:
            section.append([number(word, f"line {count}") for word in line.split()])
    return instance


def read_solution(text: str) -> Solution:
    routes, cost = {}, None
    for count, line in enumerate(map(str.strip, text.splitlines()), 1):
        if route := re.fullmatch(r"Route #(\d+):([\d\s]*)", line):
            routes[int(route[1])] = list(map(int, route[2].split()))
        elif stated := re.fullmatch(r"Cost:?\s*(\S+)", line):
            cost = number(stated[1], f"line {count}")
        elif line:
            raise VrplibError(f"line {count} is neither a route nor the cost")
    if cost is None:
        raise VrplibError("the cost is missing")
    return Solution({vehicle: clients for vehicle, clients in routes.items() if clients}, cost)
