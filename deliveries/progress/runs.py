from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from deliveries.models import DriverDay, Kind, Report
from deliveries.models.reports import NOT_EVENTS
from planning.models import Drop, Plan, Stop, Trip
from planning.plans.loads import LoadedTrip
from planning.solver import Break
from planning.solver.model.problem import ANY_TIME, Period

Litres = Counter[int]  # by product id
LATE_MINUTES = 1.0  # past a window's closing by less, a stop is on time


def litres_in(drops: Iterable[Drop]) -> Litres:
    litres: Litres = Counter()
    for drop in drops:
        litres[drop.product_id] += drop.litres
    return litres


@dataclass(eq=False)
class Step:
    """A trip's loading, one of its stops, or its return, with the way there."""

    kind: str  # "loading", "stop" or "return"
    place: str
    site: int
    planned_from: float  # when the step before it was to end
    planned_arrival: float
    planned_start: float
    planned_end: float
    leg: float = 0.0  # minutes of driving
    minutes: float = 0.0  # of loading or unloading
    breaks: list[Break] = field(default_factory=list)  # as planned, since the step before
    windows: tuple[Period, ...] = (ANY_TIME,)
    stop: Stop | None = None
    drops: list[Drop] = field(default_factory=list)
    report: Report | None = None
    # From its report, or else as expected from the last one.
    arrival: float = 0.0
    start: float = 0.0
    end: float = 0.0
    is_passed: bool = False  # it has no report, but a later step has
    is_delayed: bool = False  # its driver has said that it will be late
    is_stranded: bool = False  # a breakdown keeps the tanker from it
    elsewhere: Report | None = None  # of its order's delivery on another trip

    @property
    def litres(self) -> Litres:
        return litres_in(self.drops)

    @property
    def is_ahead(self) -> bool:
        return not (self.report or self.is_passed or self.is_stranded)

    @property
    def delay(self) -> float:
        return self.end - self.planned_end

    @property
    def misses_window(self) -> bool:
        return self.start > self.windows[-1][1] + LATE_MINUTES


@dataclass(eq=False)
class Run:
    """A trip as it is driven."""

    loaded: LoadedTrip
    steps: list[Step]
    reports: list[Report]  # those that stand
    load: Litres  # what the tanker took on: as reported, or else as planned
    product_names: dict[int, str]
    # It was driven from an earlier plan, and the approved one does not have it as it was loaded.
    is_off_plan: bool = False

    @property
    def trip(self) -> Trip:
        return self.loaded.trip

    @property
    def loading(self) -> Step:
        return self.steps[0]

    @property
    def stops(self) -> list[Step]:
        return self.steps[1:-1]

    @property
    def back(self) -> Step:
        return self.steps[-1]

    @property
    def delivered(self) -> Litres:
        return sum((step.report.litres for step in self.stops if step.report), Counter())

    @property
    def returned(self) -> Litres:
        return sum((r.litres for r in self.reports if r.kind == Kind.RETURNED), Counter())

    @property
    def unreported(self) -> Litres:
        """The planned litres of the stops that are still to come, or passed with no report."""
        steps = (step for step in self.stops if not step.report and not step.is_stranded)
        return sum((step.litres for step in steps), Counter())

    @property
    def left_on_board(self) -> Litres:
        """What no stop has taken or will take, and has not been put back."""
        if not self.reports:
            return Counter()
        return self.load - self.delivered - self.unreported - self.returned


@dataclass(eq=False)
class Progress:
    day: DriverDay  # unsaved until something is written about it
    plan: Plan | None  # the depot's approved one
    runs: list[Run]  # in driving order
    log: list[Report]  # all of them, as they were received
    reports: list[Report]  # those that stand
    # By id: the trips that were read with it, of any plan.
    rows: Mapping[int, LoadedTrip] = field(default_factory=dict)
    breakdown: Report | None = None  # if it is broken down now, in either shift

    def is_planned_for(self, report: Report) -> bool:
        """Whether the approved plan was made knowing of it."""
        return bool(self.plan and report.pk in self.plan.job.snapshot.known_reports)

    @property
    def steps(self) -> Iterator[Step]:
        return (step for run in self.runs for step in run.steps)

    @property
    def next_step(self) -> Step | None:
        return next((step for step in self.steps if step.is_ahead), None)

    @property
    def last_report(self) -> Report | None:
        events = (report for report in self.reports if report.kind not in NOT_EVENTS)
        return max(events, key=lambda report: (report.at, report.pk), default=None)
