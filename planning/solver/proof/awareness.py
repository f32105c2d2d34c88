"""The rules that each bound and the proof know. For any other, that part stands aside.

A rule that only tightens may go under a bound's `ignores`: the bound stays true, and is looser.
"""

from planning.solver.model.rule_table import Awareness, Rule

# trivial.py
TRIVIAL = Awareness(
    knows={Rule.LOCKS, Rule.PRIORITIES, Rule.SEVERAL_TRIPS, Rule.SPLITTING},
    ignores={Rule.ACCESS, Rule.DEDICATED, Rule.NO_METER, Rule.PAYLOAD}
    | {Rule.SHIFTS, Rule.TRIP_LENGTH, Rule.WINDOWS},
)

# radial.py, over network.py
RADIAL = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD}
    | {Rule.PRIORITIES, Rule.SEVERAL_TRIPS, Rule.SPLITTING},
    ignores={Rule.SHIFTS, Rule.TRIP_LENGTH, Rule.WINDOWS},
)

# q_routes.py and ascent.py, over network.py. Listing prunes by their tables, so the LP and the
# proof stand aside whenever these do.
Q_ROUTES = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD}
    | {Rule.PRIORITIES, Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.WINDOWS},
    ignores={Rule.TRIP_LENGTH},
)

# master.py and tree.py, over the trips of labels.py, levels.py and listing.py. A rule that labels
# keep must be in their dominance too.
LP = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
)

# Listing and its dominance, joining in schedules.py, covers.py and exhaustion.py. Their plans are
# taken for real ones, so they ignore nothing.
PROOF = Awareness(
    knows={Rule.ACCESS, Rule.DEDICATED, Rule.LOCKS, Rule.NO_METER, Rule.PAYLOAD, Rule.PRIORITIES}
    | {Rule.SEVERAL_TRIPS, Rule.SHIFTS, Rule.SPLITTING, Rule.TRIP_LENGTH, Rule.WINDOWS}
)
