"""The best plan where litres are too many to list: days are listed, and a MILP sizes the shares.

It answers the brute force's questions, in its standings, for a handful of orders. It shares no
logic with the solver, and no timing or loading with the brute force.
"""

import math
from collections import Counter, defaultdict
from functools import lru_cache
from itertools import combinations, groupby, permutations

import highspy

from tests.planning.solver.brute_force import SLACK, litres_to_go, standing


def optimum(problem):
    """Return the best (-high, -normal, -low, split orders, cost), or None if there is no plan."""
    for litres, equals in groupby(_sets_of_orders(problem), lambda s: _litres(problem, s)):
        everything = len(problem.orders)
        possible = [s for s in equals if _least_cost(problem, s, everything) < math.inf]
        for splits in range(everything + 1) if possible else ():
            if (cost := min(_least_cost(problem, s, splits) for s in possible)) < math.inf:
                return (*litres, splits, cost)
    return None


def least_cost_as_good_as(problem, given):
    """Return the least cost of a plan that serves as much as a standing and splits no more."""
    rivals = [s for s in _sets_of_orders(problem) if _litres(problem, s) <= tuple(given[:3])]
    return min((_least_cost(problem, s, given[3]) for s in rivals), default=math.inf)


def can_serve(problem, order):
    sets = [served for served in reversed(_sets_of_orders(problem)) if order in served]
    return any(_least_cost(problem, served, len(served)) < math.inf for served in sets)


def _litres(problem, served):
    return standing(problem, served, 0, 0.0)[:3]


def _locked_stops(problem):
    return Counter(stop.order for trip in problem.locked_trips for stop in trip.stops)


def _sets_of_orders(problem):
    """Return every set that a plan might serve, the best first."""
    locked = frozenset(_locked_stops(problem))
    free = [order for order in problem.orders if order not in locked]
    sets = [locked | set(more) for n in range(len(free) + 1) for more in combinations(free, n)]
    return sorted(sets, key=lambda served: _litres(problem, served))


def _least_cost(problem, served, most_splits):
    """Return the least cost of serving exactly these orders; infinity if no plan does."""
    splittable = sum(problem.orders[order].may_split for order in served)
    return _solve(problem, served, min(most_splits, splittable))


@lru_cache(maxsize=256)
def _solve(problem, served, most_splits):
    rest = {order: litres for order, litres in litres_to_go(problem).items() if order in served}
    locked = _locked_stops(problem)
    milp = highspy.Highs()
    milp.silent()
    for option, value in (("mip_rel_gap", 0.0), ("mip_feasibility_tolerance", 1e-7)):
        milp.setOptionValue(option, value)
    stops, shares = defaultdict(list), defaultdict(list)

    for tanker in problem.tankers.values():
        days = {
            day: milp.addBinary(obj=cost)
            for day, cost in _days(problem, tanker).items()
            if all(order in rest for trip in day for order in trip)
        }
        milp.addConstr(milp.qsum(days.values()) == 1)
        for slot in range(max(map(len, days))):
            aboard = {}
            for order, litres in rest.items():
                calling = [x for day, x in days.items() if slot < len(day) and order in day[slot]]
                if calling:
                    stop = milp.addBinary()
                    milp.addConstr(stop == milp.qsum(calling))
                    stops[order].append(stop)
                    aboard |= _add_share(milp, problem.orders[order], litres, stop)
            _add_loading(milp, problem, tanker, aboard)
            for line, share in aboard.items():
                shares[line].append(share)

    if rest.keys() - stops.keys():
        return math.inf
    for (order, product), parts in shares.items():
        milp.addConstr(milp.qsum(parts) == rest[order][product])
    split = {order: milp.addBinary() for order in served}
    for order, is_split in split.items():
        most_stops = locked[order] + len(stops[order])
        milp.addConstr(most_stops * is_split - milp.qsum(stops[order]) >= locked[order] - 1)
    if split:
        milp.addConstr(milp.qsum(split.values()) <= most_splits)

    milp.run()
    if milp.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert milp.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return milp.getObjectiveValue()


def _add_share(milp, order, litres, stop):
    """Return the whole litres of each (order, product) that a stop gets, if it is made."""
    share = {}
    for product, amount in litres.items():
        share[order.id, product] = got = milp.addIntegral(lb=0, ub=amount)
        milp.addConstr(got <= amount * stop if order.may_split else got == amount * stop)
    milp.addConstr(milp.qsum(share.values()) >= stop)
    return share


def _add_loading(milp, problem, tanker, aboard):
    needs, uses = defaultdict(list), defaultdict(list)
    for (order, product), share in aboard.items():
        needs[None if tanker.metered else order, product].append(share)
    for (_, product), parts in needs.items():
        room = []
        for number, compartment in enumerate(tanker.compartments):
            if compartment.products is None or product in compartment.products:
                uses[number].append(used := milp.addBinary())
                room.append(compartment.litres * used)
        milp.addConstr(milp.qsum(parts) - milp.qsum(room) <= 0)
    for rivals in uses.values():
        milp.addConstr(milp.qsum(rivals) <= 1)
    if tanker.max_payload_kg < math.inf:
        kg = (problem.products[product].density * share for (_, product), share in aboard.items())
        milp.addConstr(milp.qsum(kg) <= tanker.max_payload_kg + SLACK)


@lru_cache(maxsize=8)
def _days(problem, tanker):
    """Return the least cost of each day that is on time, whatever its trips would have to carry.

    A day is the sorted orders of each of its new trips, sorted: loads do not depend on sequence.
    """
    _refuse_short_cuts(problem)
    orders = [problem.orders[o] for o in litres_to_go(problem)]
    orders = [order for order in orders if order.allows(tanker.id)]
    tours = [tour for n in range(len(orders)) for tour in permutations(orders, n + 1)]
    whole = {order.id for order in orders if not order.may_split}
    locked = [trip for trip in problem.locked_trips if trip.tanker == tanker.id]
    settled = sum(trip.costs.total - trip.costs.fixed for trip in locked)

    costs = {(): settled + tanker.fixed_cost * bool(locked)}
    ends = {(): [(tanker.shift[0], settled + tanker.fixed_cost)]}
    for _ in range(tanker.max_trips - len(locked)):
        longer = defaultdict(list)
        for day, ways in ends.items():
            gone = whole & {order for trip in day for order in trip}
            for tour in (tour for tour in tours if not any(order.id in gone for order in tour)):
                grown = tuple(sorted([*day, tuple(sorted(order.id for order in tour))]))
                for free_at, cost in ways:
                    if driven := _drive_between(problem, tanker, tour, free_at, locked):
                        longer[grown].append((driven[0], cost + driven[1]))
        ends = {day: _sooner_or_cheaper(ways) for day, ways in longer.items()}
        costs |= {day: ways[-1][1] for day, ways in ends.items()}
    return costs


def _sooner_or_cheaper(ways):
    kept = []
    for back, cost in sorted(ways):
        if not kept or cost < kept[-1][1]:
            kept.append((back, cost))
    return kept


def _drive_between(problem, tanker, tour, free_at, locked):
    """Return (back at, cost) of the first start that runs into no locked trip, or None."""
    for start in [free_at, *sorted(trip.end for trip in locked if trip.end > free_at)]:
        if (driven := _drive(problem, tanker, tour, start)) and all(
            driven[0] <= trip.start + SLACK or trip.end <= start + SLACK for trip in locked
        ):
            return driven
    return None


@lru_cache(maxsize=256)
def _leg(problem, origin, destination):
    return problem.travel.leg(origin, destination)


def _drive(problem, tanker, tour, start):
    worked = problem.depots[tanker.depot].loading_minutes
    clock, here, total_km = start + worked, tanker.depot, 0.0
    calls = [(order.station, order.window, order.service_minutes) for order in tour]
    for site, (opens, closes), service in [*calls, (tanker.depot, tanker.shift, 0.0)]:
        km, minutes = _leg(problem, here, site)
        clock = max(clock + minutes, opens)
        here, total_km, worked = site, total_km + km, worked + minutes + service
        if km == math.inf or clock > closes + SLACK or total_km > tanker.max_trip_km + SLACK:
            return None
        clock += service
    return clock, tanker.trip_cost + total_km * tanker.km_cost + worked / 60 * tanker.hour_cost


def _refuse_short_cuts(problem):
    """A trip here calls once for an order. A second call could pay only as a short cut."""
    index = problem.travel.index
    for site in {index[order.station] for order in problem.orders.values() if order.may_split}:
        for matrix in problem.travel.km, problem.travel.minutes:
            if (matrix[:, [site]] + matrix[[site], :] < matrix - SLACK).any():
                raise ValueError("The way through a station with a split order is a short cut.")
