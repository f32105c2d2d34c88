"""A problem as the kernels see it.

A *delivery* is an order, or one share of a split order. *Nodes* are the deliveries, then the
depots. Tankers that differ only in their id are of one *type*, and are numbered consecutively.
"""

from planning.solver.backends.kernel_struct import (
    FlagRows,
    FloatRows,
    Floats,
    IntRows,
    Ints,
    KernelStruct,
)


class Model(KernelStruct):
    deliveries: int
    tankers: int
    tanker_types: int
    products: int
    timed: bool  # some window or shift ends
    most_trips: int  # of any tanker
    most_nodes: int  # in any tanker's day
    neighbour_count: int
    litres_per_kg: float

    # By node. A depot's service is its loading time.
    km: FloatRows
    minutes: FloatRows
    km_to: FloatRows  # the transposes, so that the legs to a node lie together in memory
    minutes_to: FloatRows
    opens: Floats
    closes: Floats
    service: Floats

    # By delivery. A line is its litres of one product.
    litres: Ints
    kg: Floats
    priority: Ints  # 0 is the highest
    first_line: Ints  # has one more entry than there are deliveries
    line_product: Ints
    line_litres: Ints
    first_split_load: Ints  # the deliveries of the same order are first_share to last_share
    last_split_load: Ints
    depot_km: Floats
    neighbours: IntRows  # nearest first, beginning with the delivery itself
    allowed: FlagRows  # by delivery and type

    # By type.
    first_tanker: Ints  # has one more entry than there are types
    depot: Ints
    layout: Ints
    capacity: Ints
    max_kg: Floats
    max_km: Floats
    max_trips: Ints
    shift_start: Floats
    shift_end: Floats
    fixed_cost: Floats
    trip_cost: Floats  # with the hours of loading
    km_cost: Floats
    minute_cost: Floats

    tanker_type: Ints  # by tanker
    slot_tanker: Ints  # a trip's slot is tanker * most_trips + trip

    # By layout: a set of compartments, largest first, with or without a meter.
    compartment_count: Ints
    metered: Ints
    dedicated: Ints  # some compartment refuses some product
    one_tank: Ints  # only the total volume matters
    compartment_litres: IntRows
    compartment_products: IntRows  # a bit for each product that it takes
