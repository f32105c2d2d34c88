"""Stage 3, final seeds (eq. 28): in each cluster, the longest round trip from the depot."""

from typing import Any

from planning.solver.model import wording
from planning.solver.two_phase.instance import Instance, Loads, table


def final_seeds(instance: Instance, clusters: Loads) -> dict[str, str]:
    return {
        k: orders[int(instance.round_trips(k, orders).argmax())] for k, orders in clusters.items()
    }


def describe_seeds(instance: Instance, seeds: dict[str, str]) -> tuple[str, dict[str, Any]]:
    names = wording.listing(instance.names([seed]) for seed in seeds.values())
    rows = (
        (k, instance.names([j]), wording.km(instance.round_trips(k, [j])[0]))
        for k, j in seeds.items()
    )
    return f"Took the farthest station of each cluster as its seed: {names}.", {
        "seeds": seeds,
        "table": table(("Tanker", "Seed", "Round trip"), rows),
    }
