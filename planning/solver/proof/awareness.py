"""The rules that each bound and the proof know. For any other, that part stands aside.

A rule that only tightens may go under a bound's `ignores`: the bound stays true, and is looser.
"""

from planning.solver.model.rule_table import Awareness, Rule

_RANKING = {Rule.LOCKS, Rule.PREVIOUS, Rule.PRIORITIES, Rule.SEVERAL_TRIPS, Rule.SPLITTING}
_RANKING |= {Rule.OPTIONAL}
_KNOWN = _RANKING | {Rule.RANGES, Rule.RESUMED}  # a begun trip itself is never seen here
_LOADS = {Rule.ACCESS, Rule.DEDICATED, Rule.NO_METER, Rule.PAYLOAD}
_TIMES = {Rule.SHIFTS, Rule.WINDOWS}
_HOURS = {Rule.BREAKS, Rule.DRIVING_LIMIT, Rule.DUTY_LIMIT, Rule.PAID_WAITING}
_GAPS = {Rule.DEPOT_HOURS, Rule.NOT_BEFORE, Rule.SEVERAL_WINDOWS}
_FUEL = {Rule.STOCK, Rule.SURCHARGES, Rule.TERMINALS}

# trivial.py
TRIVIAL = Awareness(
    knows=_KNOWN | {Rule.SURCHARGES, Rule.TERMINALS},
    ignores=_LOADS | _TIMES | _HOURS | _GAPS | {Rule.STOCK, Rule.TRIP_LENGTH},
)

# radial.py, over network.py
RADIAL = Awareness(
    knows=_KNOWN | _LOADS | _FUEL, ignores=_TIMES | _HOURS | _GAPS | {Rule.TRIP_LENGTH}
)

# q_routes.py and ascent.py, over network.py. Listing prunes by their tables, so the LP and the
# proof stand aside whenever these do.
Q_ROUTES = Awareness(
    knows=_KNOWN | _LOADS | _TIMES | _FUEL, ignores=_HOURS | _GAPS | {Rule.TRIP_LENGTH}
)

# rows.py and tree.py, over the trips of labels.py. A rule that labels keep must be in dominance.py
# and in pricing.py's dominance too.
LP = Awareness(knows=_KNOWN | _LOADS | _TIMES | _FUEL | {Rule.TRIP_LENGTH}, ignores=_HOURS | _GAPS)

# Listing and its dominance, and joining in schedules.py. Under these rules alone a listed day is a
# real one, at its real cost.
LISTING = Awareness(knows=_RANKING | _LOADS | _TIMES | {Rule.TRIP_LENGTH})

# covers.py and exhaustion.py, with day_search.py for the rules that `LISTING` lacks. Their plans
# are taken for real ones, so they ignore nothing.
PROOF = Awareness(knows=_KNOWN | _LOADS | _TIMES | _HOURS | _GAPS | _FUEL | {Rule.TRIP_LENGTH})
