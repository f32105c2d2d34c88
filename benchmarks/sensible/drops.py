"""The fewest drops for a trip's litres, by a MILP that shares nothing with Tankroute."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from benchmarks.sensible.programme import least_in_turn, new_programme


def least_loading(vehicle: Mapping[str, Any], stops: Sequence[Mapping[str, int]]) -> Iterator[int]:
    """Yield the fewest drops, then the fewest compartments; nothing if it cannot be loaded."""
    programme = new_programme()
    lines = [(stop, p, n) for stop, litres in enumerate(stops) for p, n in litres.items() if n]
    shares: list[list[Any]] = [[] for _ in lines]
    drops, used = [], []
    for entry in vehicle["compartments"]:
        compartment = entry if isinstance(entry, dict) else {"litres": entry}
        contents: dict[tuple[int, str], list[tuple[Any, Any]]] = {}
        for line, (stop, product, litres) in enumerate(lines):
            if product in compartment.get("products", [product]):
                drawn, drop = programme.addVariable(0, litres), programme.addBinary()
                programme.addConstr(drawn <= min(litres, compartment["litres"]) * drop)
                owner = 0 if vehicle.get("metered", True) else stop, product
                contents.setdefault(owner, []).append((drawn, drop))
                shares[line].append(drawn)
                drops.append(drop)
        holds = [programme.addBinary() for _ in contents]
        for held, draws in zip(holds, contents.values(), strict=True):
            programme.addConstr(sum(drawn for drawn, _ in draws) <= compartment["litres"] * held)
            for _, drop in draws:
                programme.addConstr(drop <= held)
        if holds:
            programme.addConstr(sum(holds) <= 1)
        used += holds
    if all(shares):
        for drawn, (_, _, litres) in zip(shares, lines, strict=True):
            programme.addConstr(sum(drawn) == litres)
        yield from map(round, least_in_turn(programme, [sum(drops), sum(used)]))
