"""Lays a problem out as the arrays of a Model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.plan import Visit
from planning.solver.model.problem import PRIORITIES, Order, Problem, Tanker
from planning.solver.rules.loading import Litres, weight_kg
from planning.solver.rules.tolerances import TOLERANCE
from planning.solver.search.model import Model

MOST_NEIGHBOURS = 100
NEVER = 1e18  # minutes; a finite stand-in for a window or shift with no end

Fields = dict[str, Any]


def build_model(
    problem: Problem, deliveries: Sequence[Visit], tanker_types: Sequence[list[Tanker]]
) -> Model:
    """The shares of one order must be next to each other in `deliveries`."""
    orders = [problem.orders[delivery.order] for delivery in deliveries]
    loads = [
        delivery.litres or order.litres for delivery, order in zip(deliveries, orders, strict=True)
    ]
    samples = [tanker_type[0] for tanker_type in tanker_types]
    fields = (
        _delivery_fields(problem, orders, loads)
        | _node_fields(problem, orders)
        | _type_fields(problem, tanker_types, len(deliveries))
        | _layout_fields(problem, samples)
    )
    _bridge_missing_roads(fields)
    # An overloaded day may hold more than its trips could load, so its row has room to spare.
    lightest = np.cumsum(np.sort(fields["litres"]))
    most_litres = 2 * (fields["capacity"] * fields["max_trips"]).max()
    most_stops = min(len(deliveries), int(np.searchsorted(lightest, most_litres)) + 2)
    most_trips = int(fields["max_trips"].max())
    return Model(
        **fields,
        **_neighbour_fields(fields, len(deliveries)),
        km_to=_transposed(fields["km"]),
        minutes_to=_transposed(fields["minutes"]),
        allowed=_allowed(fields, orders, samples),
        deliveries=len(deliveries),
        products=len(problem.products),
        timed=min(fields["closes"].min(), fields["shift_end"].min()) < NEVER,
        most_trips=most_trips,
        slot_tanker=np.arange(fields["tankers"]).repeat(most_trips),
        most_nodes=most_stops + most_trips + 1,
        litres_per_kg=fields["litres"].sum() / fields["kg"].sum(),
    )


def _delivery_fields(problem: Problem, orders: Sequence[Order], loads: Sequence[Litres]) -> Fields:
    product_number = {product: number for number, product in enumerate(problem.products)}
    last = {order.id: delivery for delivery, order in enumerate(orders)}
    first = {order.id: delivery for delivery, order in reversed(list(enumerate(orders)))}
    return {
        "litres": np.array([sum(load.values()) for load in loads]),
        "kg": np.array([weight_kg(problem, [load]) for load in loads]),
        "priority": [PRIORITIES.index(order.priority) for order in orders],
        "first_line": np.cumsum([0, *map(len, loads)]),
        "line_product": [product_number[product] for load in loads for product in load],
        "line_litres": [litres for load in loads for litres in load.values()],
        "first_split_load": [first[order.id] for order in orders],
        "last_split_load": [last[order.id] for order in orders],
    }


def _node_fields(problem: Problem, orders: Sequence[Order]) -> Fields:
    travel, depots = problem.travel, problem.depots.values()
    sites = [travel.index[site] for site in (*(o.station for o in orders), *problem.depots)]
    return {
        "km": travel.km.take(sites, 0).take(sites, 1),
        "minutes": travel.minutes.take(sites, 0).take(sites, 1),
        "opens": [order.window[0] for order in orders] + [0] * len(depots),
        "closes": np.minimum([o.window[1] for o in orders] + [NEVER] * len(depots), NEVER),
        "service": [o.service_minutes for o in orders] + [d.loading_minutes for d in depots],
    }


def _type_fields(problem: Problem, tanker_types: Sequence[list[Tanker]], deliveries: int) -> Fields:
    samples, counts = (
        [tanker_type[0] for tanker_type in tanker_types],
        [len(tanker_type) for tanker_type in tanker_types],
    )
    depot_node = {depot: deliveries + number for number, depot in enumerate(problem.depots)}
    return {
        "tanker_types": len(tanker_types),
        "tankers": sum(counts),
        "tanker_type": np.repeat(np.arange(len(tanker_types)), counts),
        "first_tanker": np.cumsum([0, *counts]),
        "depot": [depot_node[tanker.depot] for tanker in samples],
        "capacity": np.array([tanker.capacity for tanker in samples]),
        "max_kg": np.array([tanker.max_payload_kg for tanker in samples]),
        "max_km": [tanker.max_trip_km for tanker in samples],
        "max_trips": np.minimum([tanker.max_trips for tanker in samples], deliveries),
        "shift_start": [tanker.shift[0] for tanker in samples],
        "shift_end": np.minimum([tanker.shift[1] for tanker in samples], NEVER),
        "fixed_cost": [tanker.fixed_cost for tanker in samples],
        "trip_cost": [
            t.trip_cost + t.hour_cost * problem.depots[t.depot].loading_minutes / 60
            for t in samples
        ],
        "km_cost": [tanker.km_cost for tanker in samples],
        "minute_cost": [tanker.hour_cost / 60 for tanker in samples],
    }


def _layout_fields(problem: Problem, samples: Sequence[Tanker]) -> Fields:
    def layout_of(tanker: Tanker) -> tuple[bool, tuple[tuple[int, int], ...]]:
        compartments = (
            (c.litres, sum(c.takes(product) << bit for bit, product in enumerate(problem.products)))
            for c in tanker.compartments
        )
        return tanker.metered, tuple(sorted(compartments, reverse=True))

    numbers: dict[tuple[bool, tuple[tuple[int, int], ...]], int] = {}
    layout = [numbers.setdefault(layout_of(tanker), len(numbers)) for tanker in samples]
    counts = [len(compartments) for _, compartments in numbers]
    table = np.zeros((len(numbers), max(counts), 2), np.int64)
    for number, (_, compartments) in enumerate(numbers):
        table[number, : len(compartments)] = compartments
    every_product = 2 ** len(problem.products) - 1
    metered = np.array([metered for metered, _ in numbers])
    dedicated = np.array([any(takes != every_product for _, takes in c) for _, c in numbers])
    return {
        "layout": layout,
        "compartment_count": counts,
        "metered": metered,
        "dedicated": dedicated,
        "one_tank": metered & ~dedicated & (len(problem.products) == 1),
        "compartment_litres": table[:, :, 0],
        "compartment_products": table[:, :, 1],
    }


def _bridge_missing_roads(fields: Fields) -> None:
    """Make a missing road longer than any real trip, and every trip limit shorter than that."""
    km = fields["km"]
    missing = np.isinf(km)
    if missing.any():
        km[missing] = fields["minutes"][missing] = 0
        longest_trip = km.max(axis=1).sum() + 1
        km[missing] = 2 * longest_trip
        fields["max_km"] = np.minimum(fields["max_km"], longest_trip)


def _transposed(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    return matrix if np.array_equal(matrix, matrix.T) else matrix.T


def _neighbour_fields(fields: Fields, deliveries: int) -> Fields:
    km, depots = fields["km"], np.unique(fields["depot"])
    count = min(deliveries, MOST_NEIGHBOURS)
    apart = km[:deliveries, :deliveries].astype(np.float32)
    apart = np.minimum(apart, apart.T)
    np.fill_diagonal(apart, -1)
    nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
    ranking = np.lexsort((nearest, np.take_along_axis(apart, nearest, axis=1)))
    return {
        "neighbour_count": count,
        "neighbours": np.take_along_axis(nearest, ranking, axis=1),
        "depot_km": km[depots, :deliveries].min(axis=0),
    }


def _allowed(
    fields: Fields, orders: Sequence[Order], samples: Sequence[Tanker]
) -> NDArray[np.bool_]:
    """Rule out the types that an order does not allow, and those too small for a delivery alone."""
    rows = {None: np.ones(len(samples), bool)} | {
        access: np.array([tanker.id in access for tanker in samples])
        for access in {order.tankers for order in orders}
        if access is not None
    }
    return (
        np.array([rows[order.tankers] for order in orders])
        & (fields["litres"][:, None] <= fields["capacity"])
        & (fields["kg"][:, None] <= fields["max_kg"] + TOLERANCE)
    )
