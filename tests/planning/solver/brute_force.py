"""The best plan by trying everything, down to each litre of a share.

It shares no logic with the solver. A *standing* is (-high, -normal, -low, split orders, cost),
where the first three are the litres served at each priority, so the lower standing is the better
plan. An order counts as split when it goes in several stops, those of locked trips included.
Here a cost includes what is forgone, and the litres are the least of orders that are not optional.
"""

import math
from collections import Counter, defaultdict, deque
from functools import cache, lru_cache
from itertools import product as every_choice
from operator import add, le

from tests.planning.solver.whole_days import limited_stocks, needs_whole_days, whole_day_costs

PRIORITIES = ("high", "normal", "low")
SLACK = 1e-6
STOPS = None  # in place of a product


def loadable(tanker, stops):
    """Try every way of giving each compartment to a need."""
    return _coverable(tanker.compartments, _needs(tanker, [stop.items() for stop in stops]))


def _needs(tanker, stops):
    """Return the (product, litres) that cannot share a compartment."""
    needs = Counter()
    for position, litres in enumerate(stops):
        for product, amount in litres:
            needs[0 if tanker.metered else position, product] += amount
    return tuple(sorted((product, amount) for (_, product), amount in needs.items()))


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


def standing(problem, served, splits, cost):
    orders = [problem.orders[order] for order in served if problem.orders[order].prize is None]
    litres = (sum(o.total_litres for o in orders if o.priority == p) for p in PRIORITIES)
    return (*(-amount for amount in litres), splits, cost)


def standing_of(problem, trips):
    """Return (-high, -normal, -low, split orders, cost)."""
    stops = Counter(stop.order for trip in trips for stop in trip.stops)
    splits = sum(count > 1 for count in stops.values())
    cost = sum(trip.costs.total for trip in trips) + _forgone(problem, stops, _given(trips))
    return standing(problem, stops, splits, cost)


def _given(trips):
    given = Counter()
    for stop in (stop for trip in trips for stop in trip.stops):
        for drop in stop.drops:
            given[stop.order, drop.product] += drop.litres
    return given


def _most(order):
    return {**order.litres, **order.max_litres}


def _forgone(problem, served, given):
    orders = problem.orders.values()
    prizes = sum(order.prize or 0 for order in orders if order.id not in served)
    return prizes + sum(
        order.litre_value.get(product, 0) * (most - given[order.id, product])
        for order in orders
        for product, most in _most(order).items()
    )


def _may_get(order, product, litres):
    least = order.litres.get(product, 0)
    return litres == least or litres >= max(least, order.min_drop_litres)


def standings(problem):
    """Return the standing of the cheapest plan for each outcome, the best first."""
    return sorted(standing(problem, *key, cost) for key, cost in outcomes(problem).items())


def optimum(problem):
    """Return the best (-high, -normal, -low, split orders, cost).

    None means that there is no plan, since the rest of a begun order cannot go.
    """
    return min(standings(problem), default=None)


def least_cost_as_good_as(problem, given):
    """Return the least cost of a plan that serves as much as a standing and splits no more orders.

    A plan's `lower_bound` must not pass this.
    """
    rivals = [each for each in standings(problem) if each[:3] <= given[:3] and each[3] <= given[3]]
    return min((rival[-1] for rival in rivals), default=math.inf)


def can_serve(problem, order):
    return any(order in served for served, _ in outcomes(problem))


def least_costs(problem):
    """Return the least cost of serving exactly each set of orders, splitting as few as it can."""
    least = {}
    for (served, _), cost in sorted(outcomes(problem).items(), key=lambda entry: entry[0][1]):
        least.setdefault(served, cost)
    return least


@lru_cache(maxsize=4)
def outcomes(problem):
    """Return the least cost of each (orders served, number of them split) that a plan can have."""
    rest = litres_to_go(problem)
    lines = [(order, product) for order, litres in rest.items() for product in litres]
    wanted = tuple(rest[order][product] for order, product in lines)
    # Litres do not show whether an order with a range is cut, so one more line counts its stops.
    for order in (problem.orders[name] for name in rest if problem.orders[name].max_litres):
        lines.append((order.id, STOPS))
        wanted += (rest[order.id].total() if order.may_split else 1,)
    locked = Counter(stop.order for trip in problem.locked_trips for stop in trip.stops)
    least, by_locks = {}, _given(problem.locked_trips)
    for (amounts, cut), cost in _fleet_costs(problem, rest, lines, wanted).items():
        new = +Counter(dict(zip(lines, amounts, strict=False)))
        visited, given = {order for order, _ in new}, by_locks + new
        served = frozenset(locked) | visited
        orders = map(problem.orders.get, served)
        if all(_may_get(o, p, given[o.id, p]) for o in orders for p in _most(o)):
            stops = {o: locked[o] + max(new[o, STOPS], o in visited) for o in served}
            key = served, len(cut | {order for order in served if stops[order] > 1})
            least[key] = min(cost + _forgone(problem, served, given), least.get(key, math.inf))
    return least


def litres_to_go(problem):
    """Return what the locked trips leave of each order, by product. Finished orders are omitted."""
    rest = {order.id: Counter(_most(order)) for order in problem.orders.values()}
    for trip in problem.locked_trips:
        for stop in trip.stops:
            for drop in stop.drops:
                rest[stop.order][drop.product] -= drop.litres
            if not problem.orders[stop.order].may_split:
                rest[stop.order].clear()
    return {order: +litres for order, litres in rest.items() if +litres}


def _possible_stops(problem, rest, lines):
    """Yield (order, share, the share laid out along `lines`, the order's id if this cuts it)."""
    for name, litres in rest.items():
        order = problem.orders[name]
        sizes = [
            [n for n in range(most + 1) if order.may_split or _may_get(order, product, n)]
            for product, most in litres.items()
        ]
        for amounts in filter(any, every_choice(*sizes)):
            share = +Counter(dict(zip(litres, amounts, strict=True)))
            laid_out = tuple((p is STOPS or share[p]) * (owner == name) for owner, p in lines)
            is_cut = share != litres and not order.max_litres
            yield order, tuple(share.items()), laid_out, frozenset([name] * is_cut)


def _fleet_costs(problem, rest, lines, wanted):
    """Return the least cost of each (litres given along `lines` then drawn from stocks, cuts)."""
    stops = list(_possible_stops(problem, rest, lines))
    most = (*wanted, *limited_stocks(problem).values())
    costs = {((0,) * len(most), frozenset()): 0.0}
    for tanker in problem.tankers.values():
        wider, fitting = {}, _fitting(problem, tanker, stops)
        if needs_whole_days(problem):
            days = whole_day_costs(problem, tanker, fitting, lines, wanted)
        else:
            days = _day_costs(problem, tanker, fitting, wanted)
        for (mine, my_cuts), cost in days.items():
            for (others, cuts), before in costs.items():
                given = tuple(map(add, mine, others))
                if all(map(le, given, most)):
                    key = given, cuts | my_cuts
                    wider[key] = min(cost + before, wider.get(key, math.inf))
        costs = wider
    return costs


def _fitting(problem, tanker, stops):
    """Return a function from a load's needs to the stops that could be added to it."""

    @cache
    def stops_that_fit(load):
        fitting = []
        for order, share, laid_out, cut in stops:
            needs = _needs(tanker, [*([need] for need in load), share])
            kg = sum(amount * problem.products[product].density for product, amount in needs)
            light = kg <= tanker.max_payload_kg + SLACK
            if order.allows(tanker.id) and light and _coverable(tanker.compartments, needs):
                fitting.append((order, needs, laid_out, cut))
        return fitting

    return stops_that_fit


def _day_costs(problem, tanker, stops_that_fit, wanted):
    locked = sorted(
        (t for t in problem.locked_trips if t.tanker == tanker.id), key=lambda t: t.start
    )
    loading = problem.depots[tanker.depot].loading_minutes
    leg = cache(problem.travel.leg)
    costs, reached, waiting = {}, defaultdict(list), deque()

    def reach(step, state, figures):
        """The one short cut: the same state is not tried again later, dearer and further driven."""
        known = reached[step, state]
        if not any(all(map(le, other, figures)) for other in known):
            known.append(figures)
            waiting.append((step, state, figures))

    def at_depot(done, trips, passed, clock, cost):
        ahead = locked[passed] if passed < len(locked) else None
        if clock > (ahead.start if ahead else tanker.shift[1]) + SLACK:
            return
        if ahead:
            price = ahead.costs.total - ahead.costs.fixed
            reach(at_depot, (done, trips, passed + 1), (ahead.end, cost + price))
        else:
            costs[done] = min(cost + tanker.fixed_cost * (trips > 0), costs.get(done, math.inf))
        if trips < tanker.max_trips:
            cost += tanker.trip_cost + loading / 60 * tanker.hour_cost
            on_the_road(done, trips + 1, passed, tanker.depot, (), clock + loading, cost, 0.0)

    def on_the_road(done, trips, passed, here, load, clock, cost, driven):
        km, minutes = leg(here, tanker.depot)
        if load and km < math.inf and driven + km <= tanker.max_trip_km + SLACK:
            home = km * tanker.km_cost + minutes / 60 * tanker.hour_cost
            reach(at_depot, (done, trips, passed), (clock + minutes, cost + home))
        for order, needs, laid_out, cut in stops_that_fit(load):
            km, minutes = leg(here, order.station)
            begins = max(clock + minutes, order.window[0])
            if km == math.inf or begins > order.window[1] + SLACK:
                continue
            given = tuple(map(add, done[0], laid_out))
            if all(map(le, given, wanted)):
                worked = minutes + order.service_minutes
                price = km * tanker.km_cost + worked / 60 * tanker.hour_cost
                state = (given, done[1] | cut), trips, passed, order.station, needs
                counted = driven + km if tanker.max_trip_km < math.inf else 0.0
                reach(on_the_road, state, (begins + order.service_minutes, cost + price, counted))

    at_depot(((0,) * len(wanted), frozenset()), len(locked), 0, tanker.shift[0], 0.0)
    while waiting:
        step, state, figures = waiting.popleft()
        step(*state, *figures)
    return costs
