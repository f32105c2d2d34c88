"""Reads the fields of a problem file that limit a plan. One that limits nothing reads as unset."""

import dataclasses
import math
from collections.abc import Collection, Mapping

from planning.solver.files.fields import Field
from planning.solver.model import limits
from planning.solver.model.problem import BreakRule, Depot, Period, Product


def parse_references(entries: Field, known: Collection[str], noun: str) -> frozenset[str] | None:
    if not entries.given:
        return None
    # Site access lists can run to millions of names in all, so try them at once first.
    names = entries.sequence()
    if set(map(type, names)) <= {str} and all(map(known.__contains__, names)):
        return frozenset(names)
    return frozenset(entry.reference(known, noun) for entry in entries.entries())


def parse_stock(entry: Field, products: Mapping[str, Product]) -> dict[str, float] | None:
    stock = {
        product: math.inf if litres is None else entry[product].whole(0, limits.MAX_FIGURE)
        for product, litres in entry.record(products, "product").value.items()
    }
    return None if all(stock.get(product) == math.inf for product in products) else stock


def parse_windows(entries: Field) -> tuple[Period, ...]:
    """Return them in order, with those that touch made one."""
    windows: list[Period] = []
    for opens, closes in sorted(entry.period() for entry in entries.entries(limits.MAX_WINDOWS)):
        if windows and opens <= windows[-1][1]:
            windows[-1] = windows[-1][0], max(windows[-1][1], closes)
        else:
            windows.append((opens, closes))
    if not windows:
        entries.refuse("needs at least one window; leave it out to allow any time")
    return tuple(windows)


def parse_limit(entry: Field, least: float = 0) -> float:
    return entry.number(least) if entry.given else math.inf


def parse_break_rule(entry: Field) -> BreakRule | None:
    entry.record([field.name for field in dataclasses.fields(BreakRule)])
    rule = BreakRule(
        minutes=entry["minutes"].number(),
        after_driving=parse_limit(entry["after_driving"], limits.LEAST_SPELL),
        after_work=parse_limit(entry["after_work"], limits.LEAST_SPELL),
        stops_count=entry.get("stops_count", False).flag(),
    )
    if not rule.minutes:
        entry["minutes"].refuse("must be above 0")
    return rule if min(rule.after_driving, rule.after_work) < math.inf else None


def parse_loads_at(entries: Field, own: str, depots: Mapping[str, Depot]) -> tuple[str, ...] | None:
    listed = parse_references(entries, depots, "depot")
    if listed is None or listed == {own}:
        return None
    if not listed:
        entries.refuse("needs at least one depot; leave it out to load at the vehicle's own")
    return tuple(depot for depot in depots if depot in listed)
