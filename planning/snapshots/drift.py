"""What has changed in a day's rows since a plan's snapshot was taken."""

from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone

from planning.models import Plan, PlanStatus
from planning.snapshots import drift_wording
from planning.snapshots.day import Day
from planning.snapshots.values import KINDS, Described, describe_rows, read_values


class Drift(NamedTuple):
    kind: str  # "order", "tanker", "station", "depot" or "product"
    pk: int
    text: str

    @property
    def url(self) -> str:
        return reverse(f"{self.kind}-edit", args=[self.pk])


def drift_since_snapshot(plan: Plan, day: Day) -> list[Drift]:
    if plan.status == PlanStatus.APPROVED and plan.date < timezone.localdate():
        return []  # it was driven as it stands, whatever has happened to the fleet since
    return changes_since_snapshot(plan, day)


def changes_since_snapshot(plan: Plan, day: Day) -> list[Drift]:
    before, now = plan.job.snapshot.described, describe_rows(day)
    found = []
    for key in before.keys() | now.keys():
        kind, pk = key.split(":")
        if text := _change(kind, before.get(key), now.get(key)):
            found.append(Drift(kind, int(pk), text))
    # PostgreSQL does not keep the order of stored keys.
    return sorted(found, key=lambda drift: (list(KINDS).index(drift.kind), drift.pk))


def _change(kind: str, before: Described | None, now: Described | None) -> str:
    if now is None:
        return drift_wording.gone(kind, before["name"]) if before else ""
    if before is None:
        return drift_wording.arrived(kind, now["name"])
    if before["values"] == now["values"]:
        return ""  # nearly every row, which need not be read field by field
    old, new = (read_values(KINDS[kind], side["values"]) for side in (before, now))
    return "" if old == new else drift_wording.changed(kind, now["name"], old, new)
