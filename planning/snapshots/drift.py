"""What has changed in a day's rows since a plan's snapshot was taken."""

from typing import Any, NamedTuple

from django.urls import reverse
from django.utils import timezone

from accounts.audit import Record
from planning.models import Plan, PlanStatus
from planning.snapshots.day import Day

NOT_PLANNED_ON = {"Name", "Address", "Note", "Reference"}
# Sites and products come and go with their orders, so only these two are worth a line.
ARRIVED = {"order": "{} is new.", "tanker": "{} has become available."}
GONE = {"order": "{} was cancelled or moved.", "tanker": "{} is no longer available."}


class Drift(NamedTuple):
    kind: str  # "order", "tanker", "station", "depot" or "product"
    pk: int
    text: str

    @property
    def url(self) -> str:
        return reverse(f"{self.kind}-edit", args=[self.pk])


def describe_rows(day: Day) -> dict[str, Any]:
    """Return {"kind:pk": [title, {label: value}]} for every row that a plan rests on."""
    titled: list[tuple[Record, str]] = [
        *((order, f"The order for {order.station.label}") for order in day.orders),
        *((tanker, f"Tanker {tanker.code}") for tanker in day.tankers),
        *((row, row.label) for row in (*day.sites, *day.products)),
    ]
    return {
        f"{row._meta.model_name}:{row.pk}": [
            title,
            {
                key: text
                for key, text in row.describe().items()
                if text and key not in NOT_PLANNED_ON
            },
        ]
        for row, title in titled
    }


def drift_since_snapshot(plan: Plan, day: Day) -> list[Drift]:
    if plan.status == PlanStatus.APPROVED and plan.date < timezone.localdate():
        return []  # it was driven as it stands, whatever has happened to the fleet since
    return changes_since_snapshot(plan, day)


def changes_since_snapshot(plan: Plan, day: Day) -> list[Drift]:
    before, now = plan.job.snapshot.described, describe_rows(day)
    found = []
    for key in {**before, **now}:
        kind, pk = key.split(":")
        if key not in before:
            text = ARRIVED.get(kind, "").format(now[key][0])
        elif key not in now:
            text = GONE.get(kind, "").format(before[key][0])
        else:
            text = _differences(now[key][0], now[key][1], before[key][1])
        if text:
            found.append(Drift(kind, int(pk), text))
    return found


def _differences(title: str, now: dict[str, str], before: dict[str, str]) -> str:
    changes = [
        f"{label[0].lower()}{label[1:]} {before.get(label, 'none')} → {now.get(label, 'none')}"
        for label in {**now, **before}
        if before.get(label) != now.get(label)
    ]
    return f"{title} has changed: {'; '.join(changes)}." if changes else ""
