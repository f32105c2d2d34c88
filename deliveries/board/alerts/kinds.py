"""The kinds of alert, and which comes first."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from accounts.models import User
from deliveries.board.depots import Standing
from deliveries.board.tankers import TankerDay
from planning.models import Plan, PlanStatus

SHOWN_OF_A_KIND = 4
MOST_FOLDED = 8
MANY = 15  # with more alerts than this, each kind shows half as many, so that all kinds are in view


class Look(NamedTuple):
    colour: str
    icon: str
    plural: str
    remedies: str  # a template in deliveries/board/remedies/


# Most urgent first.
KINDS = {
    "breakdown": Look("red", "alert-triangle", "breakdowns", "breakdown"),
    "twice": Look("red", "copy", "trips that would deliver twice", "call_or_replan"),
    "run_out": Look("red", "trending-down", "stations running out", "stock"),
    "window": Look("red", "clock", "late tankers", "call_or_replan"),
    "no_room": Look("orange", "ban", "stations with no room", "stock"),
    "short": Look("orange", "gas-station", "short or failed deliveries", "short"),
    "fuel": Look("orange", "droplet", "trips with fuel left", "fuel"),
    "silent": Look("orange", "alert-circle", "silent tankers", "silent"),
    "unseen": Look("yellow", "user", "changes not seen", "unseen"),
    "off_plan": Look("yellow", "route", "trips from an older plan", "call_or_replan"),
    "unplanned": Look("yellow", "clipboard", "depots with orders to plan", "replan"),
    "may_run_out": Look("yellow", "trending-down", "stations that may run out", "stock"),
    "may_lack_room": Look("yellow", "ban", "stations that may lack room", "stock"),
}


@dataclass
class Alert:
    kind: str
    subject: object  # tells it from others of its kind
    title: str
    lines: list[str]
    date: datetime.date
    depot: int
    tanker: TankerDay | None = None
    weight: float = 0.0  # within its kind, the heaviest comes first
    about: dict[str, Any] = field(default_factory=dict)  # for its remedies
    standing: Standing | None = None  # of its depot, if it is of the date that is shown
    plan_to_change: int | None = None  # the approved one, if the user may replan it

    @property
    def remedies(self) -> str:
        return f"deliveries/board/remedies/{KINDS[self.kind].remedies}.html"


class Group(NamedTuple):
    look: Look
    kind: str
    shown: list[Alert]
    folded: list[Alert]

    @property
    def is_long(self) -> bool:
        """Drawing scores of alerts that are folded away would slow every refresh."""
        return len(self.folded) > MOST_FOLDED


def grouped(user: User, alerts: Sequence[Alert]) -> list[Group]:
    plans = Plan.objects.editable_by(user).filter(
        status=PlanStatus.APPROVED, date__in={alert.date for alert in alerts}
    )
    plan_of = {(date, depot): pk for date, depot, pk in plans.values_list("date", "depots", "pk")}
    by_kind = defaultdict(list)
    for alert in sorted(alerts, key=lambda alert: -alert.weight):
        alert.plan_to_change = plan_of.get((alert.date, alert.depot))
        by_kind[alert.kind].append(alert)
    groups, most = [], SHOWN_OF_A_KIND // (2 if len(alerts) > MANY else 1)
    for kind, look in KINDS.items():
        if found := by_kind[kind]:
            cut = most if len(found) > most + 1 else len(found)
            groups.append(Group(look, kind, found[:cut], found[cut:]))
    return groups
