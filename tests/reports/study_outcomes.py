"""A study's outcomes, given rather than planned."""

from reports.studies.outcomes import SEEDS

NONE = dict.fromkeys(("fuel_price", "forgone", "unserved_litres"), 0)
USUAL = NONE | {"km": 100, "litres": 10_000, "trips": 2}


def runs(cost, **figures):
    """Return one day's outcomes. A figure is one for all seeds, or a list by seed."""
    given = USUAL | {"cost": cost} | figures
    return [
        {name: value[place] if isinstance(value, list) else value for name, value in given.items()}
        | {"seed": seed, "unserved_orders": [], "vehicles": ["N1"]}
        for place, seed in enumerate(SEEDS)
    ]
