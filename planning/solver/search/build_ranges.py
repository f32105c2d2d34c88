"""The Model's fields for ranges of litres, their values, and optional orders."""

import numpy as np

from planning.solver.model.problem import Order, Problem
from planning.solver.rules.forgone import forgone, forgone_of
from planning.solver.search.build_hours import Fields
from planning.solver.search.deliveries import Deliveries


def range_fields(problem: Problem, deliveries: Deliveries, fields: Fields) -> Fields:
    """`fields` has the lines, the supply and the previous trips."""
    orders, is_optional = deliveries.orders, np.array(deliveries.is_optional)
    lines = [(orders[n], product) for n in deliveries.order_of for product in orders[n].most]
    least = np.array(fields["line_ordered"])
    span = np.array([order.most[product] for order, product in lines]) - least
    least_top_up = np.maximum(np.array([order.min_drop_litres for order, _ in lines]) - least, 1)
    span[span < least_top_up] = 0
    span[fields["first_line"][len(orders)] :] = 0  # a split order is topped up on its own delivery
    value = np.array([order.litre_value.get(product, 0.0) for order, product in lines])

    def by_delivery(join: np.ufunc, by_line: np.ndarray) -> np.ndarray:
        joined = join.reduceat(by_line, fields["first_line"][: deliveries.first_lock])
        return np.pad(joined, (0, len(deliveries.locks)))

    top_up_value = by_delivery(np.add, value * span)
    dearest_top_up = by_delivery(np.maximum, value * (span > 0))
    stake = np.array(list(map(_stake, orders, is_optional))) + top_up_value[: len(orders)]
    drop_charge = fields["change_cost"] * (is_optional & fields["was_served"])
    smallest_drop = by_delivery(np.minimum, np.where(span > 0, least_top_up, span.max() + 1))
    smallest_drop[: len(orders)] *= fields["ordered_litres"] == 0
    smallest_drop[len(orders) :] = 0
    dearest = np.zeros(len(problem.products))
    np.maximum.at(dearest, fields["line_product"], value * (span > 0))
    return {
        "has_ranges": span.any() or smallest_drop.any(),
        "has_optional": is_optional.any(),
        "has_shortage": span.any() and fields["has_supply"] and _can_run_out(fields["stock"]),
        "settled_forgone": forgone(problem, problem.locked_trips) - stake.sum(),
        "is_optional": is_optional,
        "stake": stake + drop_charge,
        "drop_charge": drop_charge,
        "line_span": span,
        "line_least_top_up": least_top_up,
        "line_value": value,
        "span": by_delivery(np.add, span),
        "top_up_value": top_up_value,
        "dearest_top_up": dearest_top_up,
        "dearest_litres": top_up_value / np.where(dearest_top_up > 0, dearest_top_up, 1),
        "smallest_drop": smallest_drop,
        "shortage_cost": np.maximum(np.tile(dearest, len(problem.depots)) - fields["surcharge"], 0),
    }


def _stake(order: Order, is_optional: bool) -> float:
    """Return what its least litres, and its prize, are worth."""
    return forgone_of(order, None if is_optional else {}) - forgone_of(order, order.litres)


def _can_run_out(stock: np.ndarray) -> bool:
    return bool((np.isfinite(stock) & (stock > 0)).any())
