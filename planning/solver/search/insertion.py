"""Finds the cheapest place for one job: inside a trip, or as a new trip."""

from planning.solver.backends.jit import inner_kernel
from planning.solver.search.loads import bulk_overload, shortfall
from planning.solver.search.model import Model
from planning.solver.search.rng import below, fraction
from planning.solver.search.solution import NOWHERE, Days, idle_tanker, past, refresh, touch
from planning.solver.search.state import NO_PLACE, Walk

BLINK_CHANCE = 0.01  # of overlooking a place, which keeps the search from repeating itself
MOST_SLOTS_SCANNED = 100
NEIGHBOURS_SCANNED = 25


@inner_kernel
def insert(model: Model, days: Days, walk: Walk, job: int, careful: bool) -> bool:
    """Put a job in its cheapest place, if it has one. A careful insertion overlooks none."""
    walk.place_cost, walk.place_tanker = NO_PLACE, NOWHERE
    walk.visit += 1
    for index in range(days.touched_count):
        tanker = days.touched[index]
        for trip in range(days.trips[tanker]):
            _try_trip(model, days, walk, job, tanker * model.most_trips + trip, careful)
    for index in range(_list_roomy_trips(model, days, walk, job, careful)):
        _try_trip(model, days, walk, job, walk.slots[index], careful)
    first = below(walk.dice, model.kinds)
    for turn in range(first, first + model.kinds):
        kind = turn if turn < model.kinds else turn - model.kinds
        if model.allowed[job][kind]:
            _try_new_trips(model, days, walk, job, kind)
    if walk.place_tanker == NOWHERE:
        return False
    _place(model, days, walk, job)
    return True


@inner_kernel
def _place(model: Model, days: Days, walk: Walk, job: int) -> None:
    tanker, after = walk.place_tanker, walk.place_after
    nodes, added = days.nodes[tanker], 1 + walk.place_is_new_trip
    touch(days, tanker)
    for position in range(days.size[tanker] - 1, after, -1):
        nodes[position + added] = nodes[position]
    nodes[after + added] = nodes[0]
    nodes[after + 1] = job
    days.size[tanker] += added
    refresh(model, days, tanker)


@inner_kernel
def _offer(walk: Walk, cost: float, tanker: int, after: int, is_new_trip: bool) -> None:
    if cost < walk.place_cost:
        walk.place_cost, walk.place_tanker = cost, tanker
        walk.place_after, walk.place_is_new_trip = after, is_new_trip


@inner_kernel
def _list_roomy_trips(model: Model, days: Days, walk: Walk, job: int, careful: bool) -> int:
    """List the trips that are not too full to beat the best place; on a large day, those near."""
    least_room = model.litres[job] - max(walk.place_cost, 0.0) / walk.overload_price - 1e-6
    slots, room, count = walk.slots, days.room, 0
    if careful or model.tankers * model.most_trips <= MOST_SLOTS_SCANNED:
        for slot in range(model.tankers * model.most_trips):
            slots[count] = slot
            count += room[slot] > least_room
    else:
        for index in range(1, min(model.neighbour_count, NEIGHBOURS_SCANNED)):
            slot = slots[count] = days.slot_of[model.neighbours[job][index]]
            count += room[slot] > least_room
    return count


@inner_kernel
def _try_trip(model: Model, days: Days, walk: Walk, job: int, slot: int, careful: bool) -> None:
    excess = model.litres[job] - days.room[slot]
    if excess * walk.overload_price < walk.place_cost and walk.slot_visit[slot] != walk.visit:
        walk.slot_visit[slot] = walk.visit
        tanker = model.slot_tanker[slot]
        if model.allowed[job][model.kind[tanker]]:
            _try_positions(
                model, days, walk, job, tanker, slot - tanker * model.most_trips, careful
            )


@inner_kernel
def _try_positions(
    model: Model, days: Days, walk: Walk, job: int, tanker: int, trip: int, careful: bool
) -> None:
    kind, nodes = model.kind[tanker], days.nodes[tanker]
    if days.size[tanker] == model.most_nodes:
        return
    first, end = days.trip_start[tanker][trip], days.trip_start[tanker][trip + 1]
    litres = days.trip_litres[tanker][trip] + model.litres[job]
    bulk = bulk_overload(model, kind, litres, days.trip_kg[tanker][trip] + model.kg[job])
    overload = days.trip_overload[tanker][trip]
    cheapest = walk.place_cost - walk.overload_price * max(0.0, bulk - overload)
    chosen = NOWHERE
    km_to, km_from, leg_km = model.km_to[job], model.km[job], days.leg_km[tanker]
    minutes_to, minutes_from = model.minutes_to[job], model.minutes[job]
    leg_minutes = days.leg_minutes[tanker]
    km_cost, minute_cost = model.km_cost[kind], model.minute_cost[kind]
    trip_km, max_km = days.trip_km[tanker][trip], model.max_km[kind]
    # A shortcut can cure a late day, so only a day that is on time can be ruled out by cost.
    on_time = days.day_lateness[tanker] == 0
    for after in range(first, end):
        a, b = nodes[after], nodes[after + 1]
        detour = km_to[a] + km_from[b] - leg_km[after]
        cost = km_cost * detour
        if minute_cost:
            cost += minute_cost * (
                minutes_to[a] + model.service[job] + minutes_from[b] - leg_minutes[after]
            )
        if cost >= cheapest and on_time:
            continue
        lateness = past(trip_km + detour, max_km) - past(trip_km, max_km)
        if model.timed:
            clock, delay = _serve(model, days, job, tanker, after)
            lateness += _rejoin(days, tanker, after + 1, clock + minutes_from[b], delay)
        cost += walk.lateness_price * lateness
        if cost < cheapest and (careful or fraction(walk.dice) > BLINK_CHANCE):
            cheapest, chosen = cost, after
    if chosen != NOWHERE:
        unloaded = max(bulk, shortfall(model, days.loader, kind, nodes, first + 1, end, job))
        cheapest += walk.overload_price * (unloaded - overload)
        _offer(walk, cheapest, tanker, chosen, False)


@inner_kernel
def _serve(model: Model, days: Days, job: int, tanker: int, after: int) -> tuple[float, float]:
    """Return when the tanker would leave the job, and its delay by then."""
    arrival = days.leaves[tanker][after] + model.minutes_to[job][days.nodes[tanker][after]]
    start = min(max(arrival, model.opens[job]), model.closes[job])
    delay = days.delay_before[tanker][after] + past(arrival, model.closes[job])
    return start + model.service[job], delay


@inner_kernel
def _rejoin(days: Days, tanker: int, position: int, arrival: float, delay: float) -> float:
    """Return the delay added to a day that reaches this position at this time."""
    delay += past(arrival, days.latest[tanker][position]) + days.delay_after[tanker][position]
    return delay - days.day_delay[tanker]


@inner_kernel
def _try_new_trips(model: Model, days: Days, walk: Walk, job: int, kind: int) -> None:
    depot = model.depot[kind]
    km = model.km_to[job][depot] + model.km[job][depot]
    minutes = model.minutes_to[job][depot] + model.service[job] + model.minutes[job][depot]
    cost = model.trip_cost[kind] + model.km_cost[kind] * km + model.minute_cost[kind] * minutes
    # Priced whole, a new trip always goes to the smallest tanker, and large ones never start.
    share = 1.0 - walk.opening_share * (1.0 - model.litres[job] / model.capacity[kind])
    cost = cost * share + walk.lateness_price * past(km, model.max_km[kind])
    if cost >= walk.place_cost:
        return
    if shortfall(model, days.loader, kind, days.nodes[0], 0, 0, job):
        return
    working = days.working[kind]
    if model.max_trips[kind] > 1:
        first = below(walk.dice, working)
        for turn in range(first, first + working):
            place = model.first_tanker[kind] + (turn if turn < working else turn - working)
            _try_between_trips(model, days, walk, job, days.roster[place], cost)
            if cost >= walk.place_cost:
                return
    idle = idle_tanker(model, days, kind)
    if idle != NOWHERE:
        _try_between_trips(model, days, walk, job, idle, cost + model.fixed_cost[kind] * share)


@inner_kernel
def _try_between_trips(
    model: Model, days: Days, walk: Walk, job: int, tanker: int, cost: float
) -> None:
    kind, trips = model.kind[tanker], days.trips[tanker]
    if trips == model.max_trips[kind] or days.size[tanker] + 2 > model.most_nodes:
        return
    depot = model.depot[kind]
    for trip in range(trips + 1):
        after, lateness = days.trip_start[tanker][trip], 0.0
        if model.timed:
            clock, delay = _serve(model, days, job, tanker, after)
            clock += model.minutes[job][depot]
            if trip == trips:
                lateness = _rejoin(days, tanker, after, clock, delay)
            else:
                clock += model.service[depot] + model.minutes[depot][days.nodes[tanker][after + 1]]
                lateness = _rejoin(days, tanker, after + 1, clock, delay)
        _offer(walk, cost + walk.lateness_price * lateness, tanker, after, True)
