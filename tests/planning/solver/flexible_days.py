"""Random days with ranges of litres and optional orders, among every other rule.

Their litres are so few that the brute force can try every amount.
"""

import math
import random

from planning.solver import ProblemError, parse_problem
from tests.planning.solver.cut_days import cut_day
from tests.planning.solver.ruled_days import ruled_day, ruled_locked_day, ruled_split_day
from tests.planning.solver.small_days import locked_day, plain_day, tight_day

MOST_AMOUNTS = 2_000  # ways to choose the litres of all of a day's orders
VALUES = [0, 0.5, 2, 2, 7, 15]


def flexible_day(seed):
    return _flexible(plain_day, seed, most_orders=4)


def flexible_ruled_day(seed):
    return _flexible(ruled_day, seed)


def flexible_split_day(seed):
    return _flexible([tight_day, ruled_split_day][seed % 2], seed)


def flexible_locked_day(seed):
    return _flexible([locked_day, ruled_locked_day][seed % 2], seed)


FLEXIBLE = [flexible_day, flexible_ruled_day, flexible_split_day, flexible_locked_day]


def flexible_cut_day(seed):
    """It is under way, and some of its begun stops gave too much or too little."""
    dice = random.Random(f"flexible cut {seed}")
    while True:
        data = _flexible(ruled_day, dice.random(), most_orders=3)
        for vehicle in data["vehicles"]:
            vehicle["max_trips"] += 1
            vehicle.pop("shift", None)
        if cut := cut_day(data, dice, drift=3):
            return cut


def _flexible(make_day, seed, most_orders=5):
    dice = random.Random(f"flexible {make_day.__name__} {seed}")
    while True:
        data = make_day(dice.randrange(10**6))
        data["orders"] = data["orders"][:most_orders]
        loosen(data, dice)
        try:
            orders = parse_problem(data).orders.values()
        except ProblemError:  # a locked trip no longer suits its orders
            continue
        if math.prod(map(_amounts, orders)) <= MOST_AMOUNTS:
            return data


def loosen(data, dice, unit=1):
    """Give most of a problem file's orders a range, a prize or both. Litres go by the `unit`."""
    products = [product["id"] for product in data["products"]]
    for order in data["orders"]:
        litres = order["litres"]
        if dice.random() < 0.4:
            order["prize"] = dice.choice([0, 0, 5, 20, 80])
        if dice.random() < 0.7:
            names = {*litres, dice.choice(products)} if dice.random() < 0.3 else litres
            most = {p: litres.get(p, 0) + unit * dice.choice([0, 1, 2, 3]) for p in sorted(names)}
            least = {p: n - unit * (n > unit and dice.random() < 0.3) for p, n in litres.items()}
            order["litres"] = {} if "prize" in order and dice.random() < 0.5 else least
            order |= {"max_litres": most, "min_drop_litres": unit * dice.choice([0, 0, 2, 3])}
        if dice.random() < 0.85:
            order["litre_value"] = {product: dice.choice(VALUES) / unit for product in products}


def _amounts(order):
    if order.may_split:
        return math.prod(most + 1 for most in order.most.values()) * (1 + order.has_range)
    return 1 + math.prod(most - order.litres.get(p, 0) + 1 for p, most in order.most.items())
