"""Which rules a problem uses, read from its fields, and which rules a part of the solver knows.

Whatever makes a claim (a bound, "optimal", "impossible") has an `Awareness`, and stands aside for
any rule that it does not list. So a new rule costs claims, and never makes one false.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any
from weakref import WeakKeyDictionary

from planning.solver.model.plan import Break, Costs, Drop, Stop, Trip
from planning.solver.model.problem import (
    BreakRule,
    ClockChange,
    Compartment,
    Depot,
    Order,
    PreviousTrip,
    Problem,
    Product,
    Resumption,
    Station,
    Tanker,
    Travel,
)


class Effect(Enum):
    TIGHTENS = "only forbids plans, or adds to their cost"
    LOOSENS = "allows new plans, lowers a cost, or changes which plan is best"


class Rule(Enum):
    ACCESS = "allowed tankers", Effect.TIGHTENS
    BEGUN = "trips that have begun", Effect.LOOSENS  # no rule judges them
    BREAKS = "drivers' breaks", Effect.TIGHTENS
    DEDICATED = "dedicated compartments", Effect.TIGHTENS
    DEPOT_HOURS = "depots' opening hours", Effect.TIGHTENS
    DRIVING_LIMIT = "limits on a day's driving", Effect.TIGHTENS
    DUTY_LIMIT = "limits on a day's duty", Effect.TIGHTENS
    LOCKS = "locked trips", Effect.LOOSENS  # their tankers' fixed costs are paid already
    NOT_BEFORE = "a time before which no new trip may start", Effect.TIGHTENS
    NO_METER = "tankers with no meter", Effect.TIGHTENS
    OPTIONAL = "optional orders", Effect.LOOSENS
    PAID_WAITING = "a cost for waiting", Effect.TIGHTENS
    PAYLOAD = "payload limits", Effect.TIGHTENS
    PREVIOUS = "an earlier plan to keep to", Effect.LOOSENS  # it changes no plan's cost
    PRIORITIES = "priorities", Effect.LOOSENS
    RANGES = "flexible litres", Effect.LOOSENS
    RESUMED = "tankers that are under way", Effect.LOOSENS  # one may be nearer a depot
    SEVERAL_TRIPS = "several trips for a tanker", Effect.LOOSENS
    SEVERAL_WINDOWS = "several windows for an order", Effect.TIGHTENS  # as gaps in one
    SHIFTS = "shifts", Effect.TIGHTENS
    SPLITTING = "split orders", Effect.LOOSENS
    STOCK = "depots' limited stock", Effect.TIGHTENS
    SURCHARGES = "fuel prices that differ by depot", Effect.TIGHTENS
    TERMINALS = "loading at other depots", Effect.LOOSENS
    TRIP_LENGTH = "limits on a trip's length", Effect.TIGHTENS
    WINDOWS = "delivery windows", Effect.TIGHTENS

    def __init__(self, words: str, effect: Effect) -> None:
        self.words, self.effect = words, effect


def _plain(names: str) -> dict[str, Rule | None]:
    return dict.fromkeys(names.split())


# The rule that a field brings in when it is off its default. A *plain* field is a label, or a part
# of the basic problem that all of the solver handles.
FIELDS: Mapping[type, Mapping[str, Rule | None]] = {
    Problem: {
        **_plain("products depots stations tankers orders travel name clock_changes"),
        "locked_trips": Rule.LOCKS,
        "not_before": Rule.NOT_BEFORE,
        "begun_trips": Rule.BEGUN,
        **dict.fromkeys(["previous_trips", "change_cost"], Rule.PREVIOUS),
    },
    PreviousTrip: _plain("tanker orders loads_at"),
    Product: _plain("id name density"),
    ClockChange: _plain("at by"),
    Depot: {
        **_plain("id name lat lon loading_minutes"),
        "windows": Rule.DEPOT_HOURS,
        "stock": Rule.STOCK,
        "surcharge": Rule.SURCHARGES,
    },
    Station: _plain("id name lat lon"),
    Travel: _plain("index km minutes"),
    Compartment: {**_plain("litres"), "products": Rule.DEDICATED},
    Tanker: {
        **_plain("id depot compartments fixed_cost trip_cost km_cost hour_cost hours_rule"),
        "metered": Rule.NO_METER,
        "max_trips": Rule.SEVERAL_TRIPS,
        "shift": Rule.SHIFTS,
        "max_trip_km": Rule.TRIP_LENGTH,
        "max_payload_kg": Rule.PAYLOAD,
        "breaks": Rule.BREAKS,
        "max_driving_minutes": Rule.DRIVING_LIMIT,
        "max_duty_minutes": Rule.DUTY_LIMIT,
        "wait_cost": Rule.PAID_WAITING,
        "loads_at": Rule.TERMINALS,
        "resumes": Rule.RESUMED,
    },
    Resumption: dict.fromkeys(
        _plain("at site driven driven_since_break rested_at place began parked_at cost_home"),
        Rule.RESUMED,
    ),
    BreakRule: dict.fromkeys(_plain("minutes after_driving after_work stops_count"), Rule.BREAKS),
    Order: {
        **_plain("id station litres service_minutes"),
        "window": Rule.WINDOWS,
        "tankers": Rule.ACCESS,
        "priority": Rule.PRIORITIES,
        "may_split": Rule.SPLITTING,
        "gaps": Rule.SEVERAL_WINDOWS,
        **dict.fromkeys(["max_litres", "litre_value", "min_drop_litres"], Rule.RANGES),
        "prize": Rule.OPTIONAL,
    },
    Trip: {
        **_plain("tanker start stops departure end km costs"),
        "breaks": Rule.BREAKS,
        **dict.fromkeys(["loads_at", "ends_at", "sets_out"], Rule.TERMINALS),
        "begun": Rule.BEGUN,
    },
    Break: dict.fromkeys(["start", "minutes"], Rule.BREAKS),
    Stop: _plain("order start drops arrival end km"),
    Drop: _plain("compartment product litres"),
    Costs: _plain("fixed trip km hours waiting surcharge"),
}


@dataclass(frozen=True)
class Awareness:
    """The rules that a part of the solver `knows`, and those that it `ignores` and stays true."""

    knows: set[Rule]
    ignores: set[Rule] = dataclasses.field(default_factory=set)

    def __post_init__(self) -> None:
        if loosening := [rule.name for rule in self.ignores if rule.effect is not Effect.TIGHTENS]:
            raise ValueError(f"Only a rule that tightens can be ignored, not {min(loosening)}.")

    def unknown_in(self, problem: Problem) -> list[str]:
        """Return, in words, the rules of this problem for which the part must stand aside."""
        unknown = rules_used(problem) - self.knows - self.ignores
        return sorted(rule.words if isinstance(rule, Rule) else rule for rule in unknown)

    def covers(self, problem: Problem) -> bool:
        return not self.unknown_in(problem)


_used: WeakKeyDictionary[Problem, frozenset[Rule | str]] = WeakKeyDictionary()


def rules_used(problem: Problem) -> frozenset[Rule | str]:
    """A field that `FIELDS` lacks counts as a rule of its own, under its name."""
    if problem not in _used:
        _used[problem] = frozenset(_rules_in([problem]))
    return _used[problem]


def _rules_in(values: Sequence[Any]) -> Iterator[Rule | str]:
    """Look through records, and through whatever holds records."""
    by_class = defaultdict(list)
    for value in values:
        by_class[type(value)].append(value)
    for cls, alike in by_class.items():
        if dataclasses.is_dataclass(cls):
            yield from _rules_of_records(cls, alike)
        elif issubclass(cls, Mapping):
            yield from _rules_in([member for each in alike for member in each.values()])
        elif issubclass(cls, tuple | list):
            yield from _rules_in([member for each in alike for member in each])


def _rules_of_records(cls: type, records: Sequence[Any]) -> Iterator[Rule | str]:
    table = next((FIELDS[base] for base in cls.__mro__ if base in FIELDS), {})
    for field in dataclasses.fields(cls):
        values = [getattr(record, field.name) for record in records]
        rule = table.get(field.name, field.name)
        if rule is not None and not all(_is_default(field, value) for value in values):
            yield rule
        yield from _rules_in(values)


def _is_default(field: dataclasses.Field[Any], value: Any) -> bool:
    factory = field.default_factory
    default = field.default if factory is dataclasses.MISSING else factory()
    return (value == default) is True  # an array compares to an array, and is never a default
