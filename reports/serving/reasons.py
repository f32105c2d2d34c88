"""What makes a station dear. A cause needs an unusual figure, and money that it accounts for."""

from collections.abc import Callable
from typing import NamedTuple

from planning.solver.model.wording import listing
from reports.serving import figures
from reports.serving.figures import Figure
from reports.serving.served import Served
from reports.serving.stakes import Stakes

DEAR_PERCENT = 25
FEW_VISITS = 2
LEAST_WEIGHT = 0.1  # of the cost above the usual
MILD = 1 / 3  # of the way to a threshold


class Reason(NamedTuple):
    code: str
    title: str
    evidence: str

    def __str__(self) -> str:
        return f"{self.title}: {self.evidence}"


class Cause(NamedTuple):
    code: str
    title: str
    figure: Figure
    threshold: float  # times the usual: the most if under 1, or else the least
    weigh: Callable[[Stakes], float]
    wording: str

    def reach(self, stakes: Stakes) -> float:
        """How far its figure is from the usual, at 0, towards the threshold, at 1."""
        return round((stakes.times_usual(self.figure) - 1) / (self.threshold - 1), 9)

    def reason(self, served: Served) -> Reason:
        own, usual = served.own(self.figure), served.usual(self.figure)
        evidence = self.wording.format(self.figure.written(own), self.figure.written(usual))
        return Reason(self.code, self.title, evidence)


MAIN_CAUSES = (
    Cause("far", "Far", figures.DISTANCE, 1.3, Stakes.far,
          "{} km from the depot, against {}"),
    Cause("small_drops", "Small drops", figures.DROP, 0.75, Stakes.small_drops,
          "{} L a visit, against {}"),
    Cause("narrow_window", "Narrow window", figures.WINDOW, 0.5, Stakes.narrow_window,
          "open for {} h, against {}"),
    Cause("small_tankers", "Small tankers only", figures.TANKER, 0.85, Stakes.small_tankers,
          "they hold {} L, against {}"),
)  # fmt: skip
OTHER_CAUSES = (
    Cause("few_neighbours", "Few neighbours on its trips", figures.ALONE, 1.25,
          Stakes.few_neighbours, "it bears {}% of the km of a trip to it alone, against {}%"),
    Cause("long_unloading", "Long unloading", figures.UNLOADING, 1.5, Stakes.unloading,
          "{} minutes a visit, against {}"),
    Cause("waiting", "Waits and breaks", figures.WAITING, 1.5, Stakes.waiting,
          "{} minutes a visit, against {}"),
    Cause("low_fill", "Part-empty tankers", figures.FILL, 0.8, Stakes.low_fill,
          "its trips leave {}% full, against {}%"),
    Cause("dear_fuel", "Dearer fuel", figures.SURCHARGE, 1.5, Stakes.dear_fuel,
          "a surcharge of {} per 1,000 L, against {}"),
)  # fmt: skip
UNEXPLAINED = "unexplained"
REASON_CODES = [*(cause.code for cause in (*MAIN_CAUSES, *OTHER_CAUSES)), UNEXPLAINED]


def is_dear(served: Served) -> bool:
    return (served.percent_above or 0) >= DEAR_PERCENT


def reasons_for(served: Served) -> list[Reason]:
    """Return a dear station's reasons, the weightiest first. Any other station has none."""
    if not is_dear(served):
        return []
    stakes, least = Stakes(served), LEAST_WEIGHT * served.excess
    found = _weighed(stakes, MAIN_CAUSES, least)
    # The others often only follow from the four, so they must outweigh them to be worth saying.
    found |= _weighed(stakes, OTHER_CAUSES, max(found.values(), default=least))
    return _weightiest_first(found, served) or [_unexplained(stakes, least)]


def _weighed(
    stakes: Stakes, causes: tuple[Cause, ...], least: float, reach: float = 1
) -> dict[Cause, float]:
    weights = {cause: cause.weigh(stakes) for cause in causes if cause.reach(stakes) >= reach}
    return {cause: weight for cause, weight in weights.items() if weight > least}


def _weightiest_first(weights: dict[Cause, float], served: Served) -> list[Reason]:
    return [cause.reason(served) for cause in sorted(weights, key=lambda each: -weights[each])]


def _unexplained(stakes: Stakes, least: float) -> Reason:
    mild = _weighed(stakes, (*MAIN_CAUSES, *OTHER_CAUSES), least, MILD)
    named = [f"{r.title.lower()} ({r.evidence})" for r in _weightiest_first(mild, stakes.served)]
    evidence = f"partly {listing(named)}" if named else _largest_difference(stakes.served)
    return Reason(UNEXPLAINED, "No single cause", evidence)


def _largest_difference(served: Served) -> str:
    pairs = {part: (served.own(part) or 0, served.usual(part) or 0) for part in figures.PARTS}
    part = max(pairs, key=lambda each: pairs[each][0] - pairs[each][1])
    own, usual = map(part.written, pairs[part])
    return f"it differs most in {part.label.lower()}, at {own} per 1,000 L against {usual}"


def caution_for(served: Served) -> str:
    if not is_dear(served) or served.visits > FEW_VISITS:
        return ""
    visits = "one visit" if served.visits == 1 else f"{served.visits} visits"
    return f"This rests on only {visits}."
