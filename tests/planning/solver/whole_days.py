"""Every day that one tanker could have, for the brute force under drivers' hours and terminals.

Those rules tie a day's trips together, so each sequence is listed whole and timed by the minute.
"""

import math
from collections import defaultdict
from functools import cache
from operator import add, le

from tests.planning.solver.by_the_minute import ANY_TIME, best_timing, hours_of, steps_of

SLACK = 1e-6

_best_timing = cache(best_timing)


def needs_whole_days(problem):
    return (
        problem.not_before
        or any(order.gaps for order in problem.orders.values())
        or any(
            depot.windows != ANY_TIME or depot.stock is not None or depot.surcharge
            for depot in problem.depots.values()
        )
        or any(
            tanker.breaks
            or tanker.wait_cost
            or tanker.loads_at
            or min(tanker.max_driving_minutes, tanker.max_duty_minutes) < math.inf
            for tanker in problem.tankers.values()
        )
    )


def limited_stocks(problem):
    """Return the litres of each (depot, product) that has a limit, be it zero."""
    return {
        (depot.id, product): depot.stock.get(product, 0)
        for depot in problem.depots.values()
        for product in problem.products
        if depot.stock is not None and depot.stock.get(product, 0) < math.inf
    }


def whole_day_costs(problem, tanker, stops_that_fit, lines, wanted):
    """Return the least cost of each (litres given along `lines` then drawn from stocks, cuts)."""
    options = defaultdict(list)
    for trips, outcomes in _days(problem, tanker, stops_that_fit, lines, wanted):
        if (figures := _km_and_work(problem, tanker, trips)) is not None:
            km, worked = figures
            cost = tanker.fixed_cost * bool(trips) + tanker.trip_cost * len(trips)
            cost += km * tanker.km_cost + worked / 60 * tanker.hour_cost
            for outcome, surcharge in outcomes.items():
                options[outcome].append((cost + surcharge, worked, trips))
    costs = {}
    for outcome, days in options.items():
        for cost, worked, trips in sorted(days, key=lambda day: day[0]):
            if cost >= costs.get(outcome, math.inf):
                break  # waiting only adds to it
            if not trips:
                costs[outcome] = cost
                continue
            hours = hours_of(tanker, 0 if trips[0][2] else problem.not_before)
            if timing := _best_timing(hours, steps_of(problem, tanker, trips)):
                cost += (timing.duty - worked) / 60 * tanker.wait_cost
                costs[outcome] = min(cost, costs.get(outcome, math.inf))
    return costs


def _days(problem, tanker, stops_that_fit, lines, wanted):
    """Yield each sequence of trips that is on time without breaks, and what it could carry."""
    stocks = limited_stocks(problem)
    most = (*wanted, *stocks.values())
    locks = sorted(
        (t for t in problem.locked_trips if t.tanker == tanker.id), key=lambda t: t.start
    )

    def drawn(depot, given, cut, litres):
        rates = problem.depots[depot].surcharge
        draws = (sum(n for p, n in litres if (depot, p) == stock) for stock in stocks)
        return ((*given, *draws), cut), sum(n * rates.get(p, 0) for p, n in litres)

    loads = defaultdict(dict)
    for orders, given, cut in _loads(
        stops_that_fit, wanted, (), (), (0,) * len(wanted), frozenset()
    ):
        litres = [(product, n) for (_, product), n in zip(lines, given, strict=True)]
        for depot in tanker.loads_at or [tanker.depot]:
            loads[depot, orders, None].update([drawn(depot, given, cut, litres)])

    def locked_load(trip):
        depot, orders = trip.loads_at or tanker.depot, tuple(stop.order for stop in trip.stops)
        litres = [(drop.product, drop.litres) for stop in trip.stops for drop in stop.drops]
        return (depot, orders, trip), dict([drawn(depot, (0,) * len(wanted), frozenset(), litres)])

    def longer(trips, outcomes, ahead, here, clock):
        if not ahead:
            yield trips, outcomes
        choices = [locked_load(trip) for trip in ahead[:1]]
        if len(trips) + len(ahead) < tanker.max_trips:
            choices += loads.items()
        for trip, carried in choices:
            if (wider := _together(outcomes, carried, most)) and (
                end := _earliest_end(problem, tanker, trip, here, clock)
            ):
                yield from longer((*trips, trip), wider, ahead[bool(trip[2]) :], *end)

    nothing = {((0,) * len(most), frozenset()): 0.0}
    return longer((), nothing, locks, tanker.depot, tanker.shift[0])


def _loads(stops_that_fit, wanted, orders, load, given, cut):
    """Yield (the orders in sequence, the litres given, the orders cut) for every trip."""
    for order, needs, laid_out, cuts in stops_that_fit(load):
        if all(map(le, more := tuple(map(add, given, laid_out)), wanted)):
            yield (*orders, order.id), more, cut | cuts
            yield from _loads(stops_that_fit, wanted, (*orders, order.id), needs, more, cut | cuts)


def _together(outcomes, others, most):
    both = {}
    for (given, cut), surcharge in outcomes.items():
        for (more, cuts), extra in others.items():
            if all(map(le, total := tuple(map(add, given, more)), most)):
                key = total, cut | cuts
                both[key] = min(surcharge + extra, both.get(key, math.inf))
    return both


def _earliest_end(problem, tanker, trip, here, clock):
    """Return where and when its last stop could end, with no break; None if that is too late."""
    name, orders, locked = trip
    depot = problem.depots[name]
    calls = [(name, ((locked.start,) * 2,) if locked else depot.windows, depot.loading_minutes)]
    calls += ((o.station, o.windows, o.service_minutes) for o in map(problem.orders.get, orders))
    for site, windows, minutes in calls:
        arrival = clock + problem.travel.leg(here, site)[1]
        start = min((max(a, arrival) for a, b in windows if arrival <= b), default=math.inf)
        here, clock = site, start + minutes
    return (here, clock) if clock < math.inf and clock <= tanker.shift[1] else None


def _km_and_work(problem, tanker, trips):
    """Return the day's km and minutes of work; None if a road is missing or a trip too long."""
    total = worked = 0.0
    here = tanker.depot
    for number, (depot, orders, _) in enumerate(trips, 1):
        then = trips[number][0] if number < len(trips) else tanker.depot
        km = 0.0
        for site in (depot, *(problem.orders[order].station for order in orders), then):
            leg, here = problem.travel.leg(here, site), site
            km, worked = km + leg[0], worked + leg[1]
        if km == math.inf or km > tanker.max_trip_km + SLACK:
            return None
        total += km
        worked += problem.depots[depot].loading_minutes
        worked += sum(problem.orders[order].service_minutes for order in orders)
    return total, worked
