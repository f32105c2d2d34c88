"""Days of up to eight orders on which the LP needs its periods, cuts and branches."""

import random

from planning.solver import parse_problem


def crowded_day(seed, orders=7):
    """Two or three orders fill a tanker, and two or three trips fill its shift."""
    dice = random.Random(f"crowded {seed}")
    depots, stations = ["D", "E"][: dice.randint(1, 2)], [f"S{n}" for n in range(orders)]
    places = {site: complex(dice.uniform(0, 40), dice.uniform(0, 40)) for site in depots + stations}
    bends = dice.choice([0, 0, 15])  # km that a road may be longer one way than the other

    def build():
        return {
            "depot": dice.choice(depots),
            "compartments": dice.choice([[5, 3], [4, 3, 3], [7], [6, 6]]),
            "metered": dice.random() < 0.8,
            "fixed_cost": dice.choice([30, 100]),
            "trip_cost": dice.choice([0, 15]),
            "km_cost": dice.choice([0, 1, 1, 1.3]),
            "hour_cost": dice.choice([0, 30]),
            "max_trips": dice.choice([1, 2, 3, 3]),
            **({"shift": [dice.randint(0, 20), dice.randint(170, 260)]} if is_timed else {}),
        }

    def order(number):
        opens = dice.randint(20, 130)
        return {
            "id": f"O{number}",
            "station": stations[number],
            "litres": {dice.choice("PPQ"): dice.randint(2, 4)},
            "service_minutes": dice.choice([5, 15]),
            **({"window": [opens, opens + dice.randint(15, 60)]} if dice.random() < 0.5 else {}),
            **({"prize": dice.randint(20, 80)} if dice.random() < 0.1 else {}),
        }

    def km(one, other):
        return round(abs(places[one] - places[other]) + dice.uniform(0, bends), 1)

    is_timed = dice.random() < 0.85
    builds = [build(), build()]
    return parse_problem(
        {
            "format": "tankroute-problem/1",
            "products": [{"id": "P"}, {"id": "Q"}],
            "depots": [{"id": depot, "loading_minutes": 15} for depot in depots],
            "stations": [{"id": station} for station in stations],
            "vehicles": [{**builds[n % 2], "id": f"T{n}"} for n in range(5)],
            "orders": list(map(order, range(orders))),
            "travel": {
                "sites": list(places),
                "km": [[km(one, other) for other in places] for one in places],
                "kmh": 60,
            },
        }
    )
