"""A problem as the kernels see it.

A *delivery* is what a tanker's day is made of. First comes one for each order, with the order's
number; then *spares*, which carry the further loads of a split order; then one for each locked
trip. *Nodes* are the deliveries, then the depots. Tankers of one type are numbered consecutively.
"""

from planning.solver.backends.jit import inner_kernel
from planning.solver.backends.kernel_struct import (
    FlagRows,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    KernelStruct,
)

# How an order may be split. It is forced where it fits no tanker, or a locked trip has begun it.
NEVER_SPLIT, OPTIONAL_SPLIT, FORCED_SPLIT = 0, 1, 2
PRIORITY_LEVELS = 4  # the rest of a begun order, then high, normal and low
OPTIONAL_LEVEL = PRIORITY_LEVELS  # after them all
ANY_TIME_WINDOW = 0


class Model(KernelStruct):
    orders: int
    first_lock: int
    deliveries: int
    tankers: int
    tanker_types: int
    products: int
    timed: bool  # some window or shift ends, or some tanker has hours or is scheduled
    has_hours: bool  # some tanker's driving or duty is limited, or its waiting is paid
    has_terminals: bool  # some tanker may load away from its own depot
    has_resumed: bool  # some tanker's day is under way
    has_supply: bool  # some stock is limited, or some fuel has a surcharge
    has_ranges: bool  # some order may be topped up
    has_optional: bool
    has_shortage: bool  # top-ups may ask for more than a stock
    minutes_matter: bool  # it is timed, or some tanker is paid by the hour
    has_missing_roads: bool
    most_trips: int  # of any tanker
    most_nodes: int  # in any tanker's day
    neighbour_count: int
    litres_per_kg: float
    locked_cost: float
    settled_forgone: float  # what every plan forgoes, such as on its locked trips
    smallest_rate: float
    least_gain: float  # the least saving that counts as one
    longest_km: float  # of any real trip, where roads are missing
    change_cost: float  # for a delivery that has left its previous tanker

    # By site: one for each order, then for each locked trip, then the depots. The way from its
    # depot to a locked trip is all the km to its last stop, and the ways from it start there.
    # Last come the stations at which tankers resume.
    km: FloatRows
    minutes: FloatRows
    km_to: FloatRows  # the transposes, so that the legs to a site lie together in memory
    minutes_to: FloatRows

    # By node. A depot's service is its loading time. A delivery's site is its order's number.
    site: Ints
    opens: Floats  # first
    closes: Floats  # last
    service: Floats
    first_window: Ints
    last_window: Ints

    # By window.
    window_opens: Floats
    window_closes: Floats
    leaving_window: int  # opens at the problem's `not_before`

    # By locked trip. A pin is one of its calls for the scheduler.
    lock_depot: Ints  # as a node
    first_pin: Ints  # has one more entry than there are locked trips
    pin_kind: Ints
    pin_leg: Floats
    pin_minutes: Floats

    # By source, as in supply.py, and by depot.
    stock: Floats  # that the locked trips leave
    surcharge: Floats
    shortage_cost: Floats  # a litre
    is_limited: Ints  # some product's stock is

    # By order.
    ordered_litres: Ints  # at the least
    usual_litres: Ints  # half way up its range
    is_optional: Ints
    stake: Floats  # what leaving it out forgoes, with its `drop_charge`
    drop_charge: Floats  # the `change_cost`, for an optional order of the previous trips
    priority: Ints  # 0 is the highest
    splitting: Ints
    first_spare: Ints  # has one more entry than there are orders
    depot_km: Floats
    least_stop_cost: Floats  # of its unloading; 0 if it may be split
    neighbours: IntRows  # nearest first, beginning with the order itself
    was_served: Ints  # by the previous trips
    was_on: Ints  # one of the tankers that had it, or -1
    is_move: FlagRows  # and by type; only with a `change_cost`

    # By delivery. A line is one of its order's products.
    allowed: FlagRows  # and by type
    first_line: Ints  # has one more entry than there are deliveries
    line_product: Ints
    line_ordered: Ints  # litres of the whole order
    line_density: Floats
    line_span: Ints  # its most top-up
    line_least_top_up: Ints
    line_value: Floats
    span: Ints  # these three over its lines
    top_up_value: Floats
    dearest_top_up: Floats  # a litre
    dearest_litres: Floats  # that would be worth as much as all its top-ups
    smallest_drop: Ints  # of an order that has no least litres, else 0

    # By type.
    first_tanker: Ints  # has one more entry than there are types
    depot: Ints  # its own, as a node
    origin: Ints  # as a site
    is_resumed: Ints
    rested_at: Floats  # these three as it resumes
    parked_at: Floats
    driven_since_break: Floats
    homeward_cost: Floats  # of the drive from its origin, which it makes even with no trip
    loads_elsewhere: Ints
    may_load: FlagRows  # and by depot
    first_option: Ints  # in `option_depot`; has one more entry than there are types
    option_depot: Ints  # as nodes
    least_loading: Floats
    layout: Ints
    one_tank: Ints  # only the total volume matters
    capacity: Ints
    max_kg: Floats
    max_km: Floats
    max_trips: Ints
    shift_start: Floats  # or when it resumes
    leaves: Floats  # its origin, at the earliest; see `leaving_time`
    shift_end: Floats
    home_window: Ints
    max_driving: Floats  # less what its locked trips drive up to their last stops
    max_duty: Floats
    is_scheduled: Ints  # it takes breaks, or may meet a gap between windows
    break_minutes: Floats
    after_driving: Floats
    after_work: Floats
    stops_count: Ints
    breaks_a_minute: Floats  # that a minute of work needs, at the least
    breaks_a_drive: Floats  # and a minute of driving
    shift_minutes: Floats  # infinite where those two say nothing
    slack: Floats  # for its locked trips' rounded times
    fixed_cost: Floats  # with whatever its locked trips cost beyond these rates
    trip_cost: Floats
    km_cost: Floats
    minute_cost: Floats
    wait_cost: Floats  # a minute

    tanker_type: Ints  # by tanker
    slot_tanker: Ints  # a trip's slot is tanker * most_trips + trip


@inner_kernel
def has_locks(model: Model) -> bool:
    return model.first_lock < model.deliveries


@inner_kernel
def source_of(model: Model, depot: int, product: int) -> int:
    return (depot - model.deliveries) * model.products + product


@inner_kernel
def leaving_time(model: Model, tanker_type: int, nodes: Ints) -> float:
    """Return when a tanker with these trips may first move or load, its depots' hours aside."""
    if model.is_resumed[tanker_type]:
        is_held = model.site[nodes[0]] != model.origin[tanker_type]
    else:
        is_held = not model.first_lock <= nodes[1] < model.deliveries
    return model.leaves[tanker_type] if is_held else model.shift_start[tanker_type]


@inner_kernel
def approach_in_trip(model: Model, tanker_type: int, km: float) -> float:
    """Return the part of the way to its first loading that counts in a tanker's first trip.

    One that resumes drives it on a begun trip. A missing road must still make the trip too long.
    """
    return 0.0 if model.is_resumed[tanker_type] and km <= model.longest_km else km


@inner_kernel
def move_cost(model: Model, delivery: int, tanker_type: int) -> float:
    if model.change_cost and model.is_move[model.site[delivery]][tanker_type]:
        return model.change_cost
    return 0.0


@inner_kernel
def usable_depot(model: Model, tanker_type: int, depot: int) -> int:
    """A trip that comes from another tanker may have loaded where this one may not."""
    if model.may_load[tanker_type][depot - model.deliveries]:
        return depot
    return model.option_depot[model.first_option[tanker_type]]
