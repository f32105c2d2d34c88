"""Lays a problem out as the arrays of a Model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from planning.solver.model.nearness import between
from planning.solver.model.problem import Order, Problem, Tanker
from planning.solver.rules.driving import depot_of
from planning.solver.rules.layouts import CompartmentLayout, arrange
from planning.solver.rules.loading import weight_kg
from planning.solver.rules.tolerances import TOLERANCE, cost_precision, smallest_rate
from planning.solver.search.build_hours import NEVER, Fields, hours_fields
from planning.solver.search.build_ranges import range_fields
from planning.solver.search.build_replan import previous_fields, resuming_fields
from planning.solver.search.build_roads import road_fields
from planning.solver.search.build_supply import supply_fields
from planning.solver.search.deliveries import Deliveries
from planning.solver.search.model import FORCED_SPLIT, NEVER_SPLIT, Model

SPLIT_STOPS_A_TRIP = 4  # that a day's row has room for, beside those that volume accounts for


def build_model(
    problem: Problem, deliveries: Deliveries, tanker_types: Sequence[list[Tanker]]
) -> tuple[Model, list[CompartmentLayout]]:
    """Return the model, and the layouts that its types refer to by number."""
    samples = [tankers[0] for tankers in tanker_types]
    layouts, layout_fields = _layout_fields(problem, samples)
    fields = (
        _order_fields(deliveries)
        | _line_fields(problem, deliveries)
        | _node_fields(problem, deliveries, samples)
        | _type_fields(problem, tanker_types, len(deliveries))
        | hours_fields(problem, deliveries, samples)
        | supply_fields(problem, samples, len(deliveries))
        | resuming_fields(problem, samples)
        | previous_fields(problem, deliveries, tanker_types)
        | layout_fields
    )
    fields |= range_fields(problem, deliveries, fields)
    kg = np.array([weight_kg(problem, [order.litres]) for order in deliveries.orders])
    fields["allowed"] = _allowed(fields, deliveries, kg, samples)
    _pin_locked_trips(fields, problem, deliveries, samples)
    _bridge_missing_roads(fields)
    most_trips = int(fields["max_trips"].max())
    timed = min(fields["closes"].min(), fields["shift_end"].min()) < NEVER
    timed = timed or fields["has_hours"] or fields["is_scheduled"].any()
    model = Model(
        **fields,
        **road_fields(fields),
        least_stop_cost=_least_stop_costs(fields),
        first_lock=deliveries.first_lock,
        deliveries=len(deliveries),
        timed=timed,
        minutes_matter=timed or any(fields["minute_cost"]),
        most_trips=most_trips,
        slot_tanker=np.arange(fields["tankers"]).repeat(most_trips),
        most_nodes=_most_stops(fields, deliveries, most_trips) + most_trips + 1,
        litres_per_kg=fields["ordered_litres"].sum() / kg.sum() if kg.any() else 1.0,
        locked_cost=sum(trip.costs.total for trip in deliveries.locks),
        smallest_rate=smallest_rate(problem),
        least_gain=cost_precision(problem) / 10,
    )
    return model, layouts


def _order_fields(deliveries: Deliveries) -> Fields:
    return {
        "orders": len(deliveries.orders),
        "ordered_litres": np.array([order.total_litres for order in deliveries.orders]),
        "usual_litres": [_usual_litres(order) for order in deliveries.orders],
        "priority": deliveries.priority,
        "splitting": np.array(deliveries.splitting),
        "first_spare": deliveries.first_spare,
    }


def _usual_litres(order: Order) -> int:
    return max((order.total_litres + sum(order.most.values())) // 2, 1)


def _line_fields(problem: Problem, deliveries: Deliveries) -> Fields:
    product_number = {product: number for number, product in enumerate(problem.products)}
    orders = (deliveries.orders[order] for order in deliveries.order_of)
    loads = [{product: order.litres.get(product, 0) for product in order.most} for order in orders]
    products = [product for load in loads for product in load]
    return {
        "first_line": np.cumsum([0, *map(len, loads), *(0 for _ in deliveries.locks)]),
        "line_product": [product_number[product] for product in products],
        "line_density": [problem.products[product].density for product in products],
        "line_ordered": [litres for load in loads for litres in load.values()],
    }


def _node_fields(problem: Problem, deliveries: Deliveries, samples: Sequence[Tanker]) -> Fields:
    """Locked trips are filled in later."""
    travel, orders, locks = problem.travel, deliveries.orders, deliveries.locks
    last_stops = (problem.orders[trip.stops[-1].order] for trip in locks)
    names = *(order.station for order in (*orders, *last_stops)), *problem.depots
    places = [travel.index[name] for name in names]
    service = [order.service_minutes for order in orders] + [0.0] * len(locks)
    service += (depot.loading_minutes for depot in problem.depots.values())
    site = np.array([*deliveries.order_of, *range(len(orders), len(places))])
    depot_node = {depot: node for node, depot in enumerate(problem.depots, len(deliveries))}
    origins = {depot: site[node] for depot, node in depot_node.items()}
    for tanker in samples:
        if tanker.origin not in origins:
            origins[tanker.origin] = len(places)
            places.append(travel.index[tanker.origin])
    return {
        "origin": [origins[tanker.origin] for tanker in samples],
        "km": between(travel.km, places),
        "minutes": between(travel.minutes, places),
        "site": site,
        "service": np.array(service, float)[site],
        "lock_depot": [depot_node[depot_of(problem, trip)] for trip in locks],
    }


def _type_fields(problem: Problem, tanker_types: Sequence[list[Tanker]], deliveries: int) -> Fields:
    samples, counts = [tankers[0] for tankers in tanker_types], list(map(len, tanker_types))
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
        "trip_cost": [tanker.trip_cost for tanker in samples],
        "km_cost": [tanker.km_cost for tanker in samples],
        "minute_cost": [tanker.hour_cost / 60 for tanker in samples],
    }


def _layout_fields(
    problem: Problem, samples: Sequence[Tanker]
) -> tuple[list[CompartmentLayout], Fields]:
    layouts = [arrange(t.compartments, t.metered, problem.products)[0] for t in samples]
    numbers = {layout: number for number, layout in enumerate(dict.fromkeys(layouts))}
    one_product = len(problem.products) == 1
    return list(numbers), {
        "layout": [numbers[layout] for layout in layouts],
        "one_tank": [one_product and each.metered and all(each.products) for each in layouts],
    }


def _allowed(
    fields: Fields, deliveries: Deliveries, kg: NDArray[np.float64], samples: Sequence[Tanker]
) -> NDArray[np.bool_]:
    """Rule out the types that an order does not allow, and those too small if it must go whole."""
    rows = {None: np.ones(len(samples), bool)} | {
        access: np.array([tanker.id in access for tanker in samples])
        for access in {order.tankers for order in deliveries.orders}
        if access is not None
    }
    fits = fields["ordered_litres"][:, None] <= fields["capacity"]
    fits &= kg[:, None] <= fields["max_kg"] + TOLERANCE
    fits[fields["splitting"] != NEVER_SPLIT] = True
    by_order = np.array([rows[order.tankers] for order in deliveries.orders]) & fits
    locks = np.zeros((len(deliveries.locks), len(samples)), bool)
    return np.vstack([by_order[deliveries.order_of], locks])


def _pin_locked_trips(
    fields: Fields, problem: Problem, deliveries: Deliveries, samples: Sequence[Tanker]
) -> None:
    """Make each a trip with one stop, from leaving its depot until its last unloading ends."""
    type_of = {tanker.id: number for number, tanker in enumerate(samples)}
    for lock, trip in enumerate(deliveries.locks):
        node, own, depot = (
            deliveries.first_lock + lock,
            type_of[trip.tanker],
            fields["lock_depot"][lock],
        )
        departure = fields["opens"][node] + fields["service"][depot]
        fields["allowed"][node, own] = True
        fields["opens"][node] = fields["closes"][node] = departure
        fields["service"][node] = away = trip.stops[-1].end - departure
        way = fields["site"][depot], fields["site"][node]
        fields["km"][way], fields["minutes"][way] = sum(stop.km for stop in trip.stops), 0.0

        driving = sum(fields["pin_leg"][slice(*fields["first_pin"][lock : lock + 2])])
        idle = away - driving - sum(stop.end - stop.start for stop in trip.stops)
        idle_cost = (fields["wait_cost"][own] - fields["minute_cost"][own]) * idle
        fields["fixed_cost"][own] += idle_cost + trip.costs.surcharge
        fields["max_driving"][own] -= driving


def _bridge_missing_roads(fields: Fields) -> None:
    """Make a missing road longer than any real trip, and every trip limit shorter than that."""
    km = fields["km"]
    missing = np.isinf(km)
    fields["has_missing_roads"] = missing.any()
    fields["longest_km"] = np.inf
    if fields["has_missing_roads"]:
        km[missing] = fields["minutes"][missing] = 0
        longest_trip = km.max(axis=1)[fields["site"]].sum() + 1
        if fields["has_resumed"]:
            longest_trip += km[fields["origin"]].max()
        fields["longest_km"] = longest_trip
        km[missing] = 2 * longest_trip
        fields["max_km"] = np.minimum(fields["max_km"], longest_trip)


def _most_stops(fields: Fields, deliveries: Deliveries, most_trips: int) -> int:
    """An overloaded day may hold more than its trips could load, so its row has room to spare."""
    loads = np.minimum(1 + np.diff(fields["first_spare"]), most_trips)
    loads[fields["splitting"] != FORCED_SPLIT] = 1
    least = fields["ordered_litres"] + fields["smallest_drop"][: len(loads)]
    sizes = np.repeat(least / loads, loads)
    most_litres = 2 * (fields["capacity"] * fields["max_trips"]).max()
    stops = int(np.searchsorted(np.cumsum(np.sort(sizes)), most_litres)) + 2
    if deliveries.first_lock > len(deliveries.orders):
        stops += SPLIT_STOPS_A_TRIP * (most_trips + 1)
    return min(len(deliveries), stops + min(len(deliveries.locks), most_trips))


def _least_stop_costs(fields: Fields) -> NDArray[np.float64]:
    """Unloading may take the place of waiting that is paid."""
    rate = max(min(np.subtract(fields["minute_cost"], fields["wait_cost"])), 0.0)
    costs = rate * fields["service"][: fields["orders"]] * (fields["splitting"] == NEVER_SPLIT)
    return np.where(fields["is_optional"], np.minimum(costs, fields["stake"]), costs)
