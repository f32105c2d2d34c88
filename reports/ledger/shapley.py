"""Divides a trip's way among its stops: what each adds, averaged over every order of joining.

Any subset of the stops is driven in the trip's own sequence. A leg from one site to a later one
is then driven just when both are in the subset and none between them is, and the Shapley value
of such a game has a closed form.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, combinations, pairwise


def shapley_shares(sites: Sequence[str], length: Callable[[str, str], float]) -> list[float]:
    """Return a share for each site but the first and last. They add up to the way's length.

    Where no road skips some stops, the trip's own way stands in for it.
    """
    last = len(sites) - 1
    legs = (length(*leg) for leg in pairwise(sites))
    along = [0.0, *accumulate(leg if math.isfinite(leg) else 0.0 for leg in legs)]
    as_end, as_skipped = [0.0] * len(sites), [0.0] * len(sites)  # the second, as differences
    for origin, destination in combinations(range(len(sites)), 2):
        ends, skipped = (origin > 0) + (destination < last), destination - origin - 1
        if not ends:
            continue  # with no stop there is no trip
        leg = length(sites[origin], sites[destination])
        if not math.isfinite(leg):
            leg = along[destination] - along[origin]
        gain = leg / (ends * math.comb(ends + skipped, ends))
        as_end[origin] += gain
        as_end[destination] += gain
        if skipped:
            as_skipped[origin + 1] -= gain * ends / skipped
            as_skipped[destination] += gain * ends / skipped
    return [own + saved for own, saved in zip(as_end, accumulate(as_skipped), strict=True)][1:-1]
