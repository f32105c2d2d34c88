"""The plan being worked on: each tanker's day, and the figures that price a change to it.

A day is a row of nodes that begins and ends at the depot and returns to it between trips; an idle
tanker's row is the depot alone. A day may be *overloaded* or *late* (which also covers a trip that
is too long or uses a missing road). Lateness is the time that would have to be turned back to keep
every window, which can be worked out for an insertion in constant time.
"""

import numpy as np

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import Bundle, FloatRows, Floats, IntRows, Ints
from planning.solver.search.loads import Loader, bulk_overload, shortfall
from planning.solver.search.model import Model

TOLERANCE = 1e-7  # minutes or km
NOWHERE = -1


class Days(Bundle):
    loader: Loader

    # Totals, and how many days have each fault.
    cost: float
    overload: float
    lateness: float
    overloaded_days: int
    late_days: int

    # By job.
    tanker_of: Ints  # NOWHERE while it waits outside the plan
    trip_of: Ints
    position_of: Ints
    slot_of: Ints  # of its trip

    # By slot, which is tanker * most_trips + trip.
    room: Floats  # litres that can be added with no more overload, at the most

    # By tanker.
    size: Ints
    trips: Ints
    day_cost: Floats
    day_overload: Floats
    day_lateness: Floats
    day_delay: Floats  # the part of its lateness that is time
    day_km: Floats
    day_minutes: Floats  # driving and unloading

    # By tanker and position.
    nodes: IntRows
    leg_km: FloatRows  # to the next position
    leg_minutes: FloatRows
    leaves: FloatRows  # earliest
    latest: FloatRows  # start that adds no delay further on
    delay_before: FloatRows  # up to and at this position
    delay_after: FloatRows  # from this position on

    # By tanker and trip.
    trip_start: IntRows  # position of the depot; has one more entry than there are trips
    trip_litres: IntRows
    trip_kg: FloatRows
    trip_km: FloatRows
    trip_overload: FloatRows

    # Each kind's stretch of `roster` lists its working tankers, then its idle ones.
    roster: Ints
    roster_place: Ints
    working: Ints  # by kind

    # The days changed since the last `keep` or `undo`, as they were.
    touched: Ints
    touched_count: int
    saved_size: Ints  # 0 while untouched
    saved_nodes: IntRows

    def __init__(self, model: Model) -> None:
        tankers = model.tankers
        by_position, by_trip = (tankers, model.most_nodes), (tankers, model.most_trips + 1)
        shapes = {
            "day_cost day_overload day_lateness day_delay day_km day_minutes": (tankers, float),
            "trips touched saved_size": (tankers, np.int64),
            "trip_of position_of slot_of": (model.jobs, np.int64),
            "working": (model.kinds, np.int64),
            "nodes saved_nodes": (by_position, np.int64),
            "leg_km leg_minutes leaves latest delay_before delay_after": (by_position, float),
            "trip_start trip_litres": (by_trip, np.int64),
            "trip_kg trip_km trip_overload": (by_trip, float),
        }
        super().__init__(
            loader=Loader(model),
            tanker_of=np.full(model.jobs, NOWHERE),
            room=np.full(tankers * model.most_trips, -np.inf),
            size=np.ones(tankers),
            roster=np.arange(tankers),
            roster_place=np.arange(tankers),
            **{name: np.zeros(*shape) for names, shape in shapes.items() for name in names.split()},
        )
        self.nodes[:, 0] = model.depot[model.kind]


@inner_kernel
def idle_tanker(model: Model, days: Days, kind: int) -> int:
    place = model.first_tanker[kind] + days.working[kind]
    return days.roster[place] if place < model.first_tanker[kind + 1] else NOWHERE


@inner_kernel
def touch(days: Days, tanker: int) -> None:
    """Remember a day before its first change."""
    if days.saved_size[tanker] == 0:
        days.touched[days.touched_count] = tanker
        days.touched_count += 1
        days.saved_size[tanker] = days.size[tanker]
        copy_nodes(days.nodes[tanker], days.saved_nodes[tanker], days.size[tanker])


@inner_kernel
def copy_nodes(source: Ints, target: Ints, size: int) -> None:
    for position in range(size):
        target[position] = source[position]


@inner_kernel
def keep(days: Days) -> None:
    for index in range(days.touched_count):
        days.saved_size[days.touched[index]] = 0
    days.touched_count = 0


@inner_kernel
def undo(model: Model, days: Days) -> None:
    """Put the touched days back. The caller marks the jobs that were waiting before."""
    for index in range(days.touched_count):
        tanker = days.touched[index]
        days.size[tanker] = days.saved_size[tanker]
        copy_nodes(days.saved_nodes[tanker], days.nodes[tanker], days.size[tanker])
        refresh(model, days, tanker)
    keep(days)


@inner_kernel
def refresh(model: Model, days: Days, tanker: int) -> None:
    """Work out a day again after its nodes changed."""
    trips_before = days.trips[tanker]
    _tidy(model, days, tanker)
    for trip in range(days.trips[tanker], trips_before):
        days.room[tanker * model.most_trips + trip] = -np.inf
    if (trips_before > 0) != (days.trips[tanker] > 0):
        _update_roster(model, days, tanker)
    overload, lateness = _measure_trips(model, days, tanker)
    if model.timed:
        lateness += _measure_times(model, days, tanker)
    cost = cost_on_kind(model, days, tanker, model.kind[tanker])
    days.cost += cost - days.day_cost[tanker]
    days.overload += overload - days.day_overload[tanker]
    days.lateness += lateness - days.day_lateness[tanker]
    days.overloaded_days += int(overload > 0) - int(days.day_overload[tanker] > 0)
    days.late_days += int(lateness > 0) - int(days.day_lateness[tanker] > 0)
    days.day_cost[tanker] = cost
    days.day_overload[tanker] = overload
    days.day_lateness[tanker] = lateness


@inner_kernel
def cost_on_kind(model: Model, days: Days, tanker: int, kind: int) -> float:
    """Return what a tanker's day would cost at the rates of a kind from the same depot."""
    if days.trips[tanker] == 0:
        return 0.0
    return (
        model.fixed_cost[kind]
        + model.trip_cost[kind] * days.trips[tanker]
        + model.km_cost[kind] * days.day_km[tanker]
        + model.minute_cost[kind] * days.day_minutes[tanker]
    )


@inner_kernel
def _tidy(model: Model, days: Days, tanker: int) -> None:
    """Close the gaps left by removed jobs and empty trips, and note where each job now is."""
    nodes, starts, jobs = days.nodes[tanker], days.trip_start[tanker], model.jobs
    size, trip = 1, 0
    for position in range(1, days.size[tanker]):
        node = nodes[position]
        if node >= jobs and nodes[size - 1] < jobs:
            trip += 1
            starts[trip] = size
            nodes[size] = nodes[0]
            size += 1
        elif 0 <= node < jobs:
            days.tanker_of[node] = tanker
            days.trip_of[node] = trip
            days.position_of[node] = size
            days.slot_of[node] = tanker * model.most_trips + trip
            nodes[size] = node
            size += 1
    days.size[tanker] = size
    days.trips[tanker] = trip


@inner_kernel
def _update_roster(model: Model, days: Days, tanker: int) -> None:
    kind = model.kind[tanker]
    border = model.first_tanker[kind] + days.working[kind]
    if days.trips[tanker]:
        days.working[kind] += 1
    else:
        days.working[kind] -= 1
        border -= 1
    other, place = days.roster[border], days.roster_place[tanker]
    days.roster[place], days.roster_place[other] = other, place
    days.roster[border], days.roster_place[tanker] = tanker, border


@inner_kernel
def _measure_trips(model: Model, days: Days, tanker: int) -> tuple[float, float]:
    """Total each trip; return the day's overload and its km past the limit."""
    kind, nodes, starts = model.kind[tanker], days.nodes[tanker], days.trip_start[tanker]
    leg_km, leg_minutes = days.leg_km[tanker], days.leg_minutes[tanker]
    for position in range(days.size[tanker] - 1):
        leg_km[position] = model.km[nodes[position]][nodes[position + 1]]
        leg_minutes[position] = model.minutes[nodes[position]][nodes[position + 1]]
    day_overload = day_km = minutes = extra_km = 0.0
    for trip in range(days.trips[tanker]):
        first, end = starts[trip] + 1, starts[trip + 1]
        litres, kg, km = 0, 0.0, leg_km[first - 1]
        minutes += leg_minutes[first - 1]
        for position in range(first, end):
            job = nodes[position]
            litres += model.litres[job]
            kg += model.kg[job]
            km += leg_km[position]
            minutes += leg_minutes[position] + model.service[job]
        overload = max(
            bulk_overload(model, kind, litres, kg),
            float(shortfall(model, days.loader, kind, nodes, first, end, NOWHERE)),
        )
        days.trip_litres[tanker][trip] = litres
        days.trip_kg[tanker][trip] = kg
        days.trip_km[tanker][trip] = km
        days.trip_overload[tanker][trip] = overload
        days.room[tanker * model.most_trips + trip] = model.capacity[kind] - litres + overload
        day_overload += overload
        day_km += km
        extra_km += past(km, model.max_km[kind])
    days.day_km[tanker] = day_km
    days.day_minutes[tanker] = minutes
    return day_overload, extra_km


@inner_kernel
def _measure_times(model: Model, days: Days, tanker: int) -> float:
    """Sweep the day forwards and backwards; return its delay."""
    kind, nodes, last = model.kind[tanker], days.nodes[tanker], days.size[tanker] - 1
    legs, leaves, latest = days.leg_minutes[tanker], days.leaves[tanker], days.latest[tanker]
    before, after = days.delay_before[tanker], days.delay_after[tanker]
    clock, delay = model.shift_start[kind] + model.service[nodes[0]], 0.0
    leaves[0] = clock
    for position in range(1, last + 1):
        node = nodes[position]
        clock = max(clock + legs[position - 1], model.opens[node])
        delay += past(clock, model.closes[node])
        clock = min(clock, model.closes[node]) + model.service[node]
        leaves[position], before[position] = clock, delay
    if last:
        delay += past(clock - model.service[nodes[0]], model.shift_end[kind])
    days.day_delay[tanker] = delay

    clock, to_come = model.shift_end[kind], 0.0
    latest[last], after[last] = clock, 0.0
    for position in range(last - 1, 0, -1):
        node = nodes[position]
        clock -= legs[position] + model.service[node]
        clock = min(clock, model.closes[node])
        to_come += past(model.opens[node], clock)
        clock = max(clock, model.opens[node])
        latest[position], after[position] = clock, to_come
    return delay


@inner_kernel
def past(value: float, limit: float) -> float:
    excess = value - limit
    return excess if excess > TOLERANCE else 0.0
