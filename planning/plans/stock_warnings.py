"""What a plan means for stations' tanks, which an app above knows. None of it bars anything."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple, Protocol

from planning.models import Plan
from planning.solver.model.wording import count, listing

RUN_OUT, NO_ROOM, LEFT_DRY = "run_out", "no_room", "left_dry"
# What stations do, by code and by whether it is expected: one of them, and several.
VERBS = {
    (RUN_OUT, True): ("runs out before its tanker comes", "run out before their tankers come"),
    (LEFT_DRY, True): ("is left to run out", "are left to run out"),
    (NO_ROOM, True): ("has no room for its drop", "have no room for their drops"),
    (RUN_OUT, False): ("may run out", "may run out"),
    (LEFT_DRY, False): ("may run out", "may run out"),
    (NO_ROOM, False): ("may lack room", "may lack room"),
}


class StockWarning(NamedTuple):
    code: str
    is_expected: bool  # or else it takes brisk or slack sales
    station: int
    station_code: str
    station_name: str
    product_code: str
    text: str
    url: str  # of the station's stock
    stop: int | None = None  # the id of the one that it is told at


class PlannedDrop(NamedTuple):
    """One product at one stop, by ids."""

    station: int
    product: int
    order: int
    tanker: int
    stop: int
    start: float
    litres: int


class StockWatch(Protocol):
    """The stock of a plan's stations, read once, against which its drops can be tried."""

    def warnings(self, instead: Iterable[PlannedDrop] | None = None) -> list[StockWarning]:
        """Judge the plan as it is stored now, or a draft with these drops. The worst come first."""


StockWatcher = Callable[[Plan, Collection[int] | None], StockWatch | None]
_watchers: list[StockWatcher] = []


def register_stock_watcher(watcher: StockWatcher) -> None:
    _watchers.append(watcher)


def watch_stock(plan: Plan, stations: Collection[int] | None = None) -> StockWatch | None:
    """Return None where there is nothing to watch. The caller answers for the right to the plan."""
    return next(filter(None, (watcher(plan, stations) for watcher in _watchers)), None)


def stock_warnings(plan: Plan) -> "StockWarnings":
    return StockWarnings.of(watch_stock(plan))


class StockWarnings(list[StockWarning]):
    SHOWN = 4

    @classmethod
    def of(cls, watch: StockWatch | None) -> "StockWarnings":
        return cls(watch.warnings() if watch else ())

    @property
    def shown(self) -> Sequence[StockWarning]:
        return self[: self.SHOWN] if len(self) > self.SHOWN + 1 else self

    @property
    def folded(self) -> Sequence[StockWarning]:
        return self[len(self.shown) :]

    @property
    def summary(self) -> str:
        stations: dict[tuple[str, str], set[int]] = {verbs: set() for verbs in VERBS.values()}
        for each in self:
            stations[VERBS[each.code, each.is_expected]].add(each.station)
        counts = [(len(pks), verbs[len(pks) > 1]) for verbs, pks in stations.items() if pks]
        parts = [
            f"{number if place else count(number, 'station')} {verb}"
            for place, (number, verb) in enumerate(counts)
        ]
        return f"{listing(parts)}." if parts else ""

    def by_stop(self) -> dict[int | None, list[StockWarning]]:
        found = defaultdict(list)
        for each in self:
            found[each.stop].append(each)
        return dict(found)

    def since(self, before: Iterable[StockWarning]) -> "StockWarnings":
        """Return those that are new, or whose figures have changed."""
        known = {(each.station, each.text) for each in before}
        return StockWarnings(each for each in self if (each.station, each.text) not in known)
