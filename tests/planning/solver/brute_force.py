"""The best plan by trying everything. It shares no logic with the solver."""

import math
from collections import Counter
from functools import cache
from itertools import product as every_choice

from planning.solver.model.problem import PRIORITIES

SLACK = 1e-6


def loadable(tanker, stops):
    """Try every way of giving each compartment to a need."""
    needs = Counter()
    for position, litres in enumerate(stops):
        for product, amount in litres.items():
            needs[0 if tanker.metered else position, product] += amount
    return _coverable(tanker.compartments, tuple(sorted((p, n) for (_, p), n in needs.items())))


@cache
def _coverable(compartments, needs):
    if not needs or len(needs) > len(compartments):
        return not needs
    for owners in every_choice(range(len(needs)), repeat=len(compartments)):
        room = [0] * len(needs)
        for owner, compartment in zip(owners, compartments, strict=True):
            if compartment.products is None or needs[owner][0] in compartment.products:
                room[owner] += compartment.litres
        if all(held >= amount for held, (_, amount) in zip(room, needs, strict=True)):
            return True
    return False


def standing(problem, served, cost):
    """Lower is better: litres by priority, then cost."""
    orders = [problem.orders[order] for order in served]
    return (*(-sum(o.total_litres for o in orders if o.priority == p) for p in PRIORITIES), cost)


def standing_of(problem, trips):
    served = {stop.order for trip in trips for stop in trip.stops}
    return standing(problem, served, sum(trip.costs.total for trip in trips))


def optimum(problem):
    return min(standing(problem, *plan) for plan in least_costs(problem).items())


def least_costs(problem):
    """Return the least cost of serving exactly each set of orders that can be served."""
    locked = frozenset(stop.order for trip in problem.locked_trips for stop in trip.stops)
    orders = [order for order in problem.orders.values() if order.id not in locked]
    least = {}
    for cuts in every_choice(*(_ways_to_cut(problem, order) for order in orders)):
        jobs = [(order, share) for order, cut in zip(orders, cuts, strict=True) for share in cut]
        for done, cost in _fleet_costs(problem, jobs).items():
            served = frozenset(jobs[job][0].id for job in done)
            if all(job in done for job, (order, _) in enumerate(jobs) if order.id in served):
                least[served | locked] = min(cost, least.get(served | locked, math.inf))
    return least


def _carries(problem, tanker, stops):
    kg = sum(n * problem.products[p].density for litres in stops for p, n in litres.items())
    return kg <= tanker.max_payload_kg + SLACK and loadable(tanker, stops)


def _ways_to_cut(problem, order):
    allowed = [tanker for tanker in problem.tankers.values() if order.allows(tanker.id)]
    if not order.may_split or any(_carries(problem, t, [order.litres]) for t in allowed):
        return [[order.litres]]
    cuts = {()}
    for litre in Counter(order.litres).elements():
        grown = [(*cut, (litre,)) for cut in cuts]
        grown += [(*c[:i], (*c[i], litre), *c[i + 1 :]) for c in cuts for i in range(len(c))]
        cuts = {tuple(sorted(cut)) for cut in grown}
    return [[Counter(share) for share in cut] for cut in sorted(cuts)]


def _fleet_costs(problem, jobs):
    costs = {frozenset(): 0.0}
    for tanker in problem.tankers.values():
        wider = {}
        for mine, cost in _day_costs(problem, tanker, jobs).items():
            for others, before in costs.items():
                if not mine & others:
                    wider[mine | others] = min(cost + before, wider.get(mine | others, math.inf))
        costs = wider
    return costs


def _day_costs(problem, tanker, jobs):
    locked = sorted(
        (t for t in problem.locked_trips if t.tanker == tanker.id), key=lambda t: t.start
    )
    loading = problem.depots[tanker.depot].loading_minutes
    costs = {}

    def at_depot(done, clock, trips, cost, ahead):
        if clock > (ahead[0].start if ahead else tanker.shift[1]) + SLACK:
            return
        if ahead:
            price = ahead[0].costs.total - ahead[0].costs.fixed
            at_depot(done, ahead[0].end, trips, cost + price, ahead[1:])
        else:
            costs[done] = min(cost + tanker.fixed_cost * (trips > 0), costs.get(done, math.inf))
        if trips < tanker.max_trips:
            cost += tanker.trip_cost + loading / 60 * tanker.hour_cost
            on_the_road(done, clock + loading, trips + 1, cost, ahead, tanker.depot, [], 0.0)

    def on_the_road(done, clock, trips, cost, ahead, here, load, driven):
        km, minutes = problem.travel.leg(here, tanker.depot)
        if load and km < math.inf and driven + km <= tanker.max_trip_km + SLACK:
            home = km * tanker.km_cost + minutes / 60 * tanker.hour_cost
            at_depot(done, clock + minutes, trips, cost + home, ahead)
        for job, (order, share) in enumerate(jobs):
            km, minutes = problem.travel.leg(here, order.station)
            begins = max(clock + minutes, order.window[0])
            if job in done or km == math.inf or begins > order.window[1] + SLACK:
                continue
            if order.allows(tanker.id) and _carries(problem, tanker, [*load, share]):
                worked = minutes + order.service_minutes
                price = km * tanker.km_cost + worked / 60 * tanker.hour_cost
                state = done | {job}, begins + order.service_minutes, trips, cost + price, ahead
                on_the_road(*state, order.station, [*load, share], driven + km)

    at_depot(frozenset(), tanker.shift[0], len(locked), 0.0, locked)
    return costs
