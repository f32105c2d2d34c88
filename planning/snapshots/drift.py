"""What has changed in a day's rows since a plan's snapshot was taken."""

import datetime
from typing import NamedTuple

from django.db.models import Max
from django.urls import reverse

from planning.models import Plan, PlanStatus
from planning.snapshots import drift_wording
from planning.snapshots.day import Day
from planning.snapshots.snapshot import order_id
from planning.snapshots.values import KINDS, Described, describe_rows, read_values
from portal import company


class Drift(NamedTuple):
    kind: str  # one of KINDS, or "plan"
    pk: int
    text: str
    date: datetime.date

    @property
    def url(self) -> str:
        if self.kind == "plan":
            return reverse("plan-replan", args=[self.pk])
        if self.kind == "terminal":  # the depots that it serves may not open its own page
            return reverse("fuel", query={"date": self.date.isoformat()})
        return reverse(f"{KINDS[self.kind]._meta.model_name}-edit", args=[self.pk])


@company.read_once()
def drift_since_snapshot(plan: Plan, day: Day) -> list[Drift]:
    if plan.status == PlanStatus.APPROVED and plan.date < company.today():
        return []  # it was driven as it stands, whatever has happened to the fleet since
    return changes_since_snapshot(plan, day)


@company.read_once()
def changes_since_snapshot(plan: Plan, day: Day) -> list[Drift]:
    before, now = plan.job.snapshot.described, describe_rows(day)
    products, found = _product_codes(before) & _product_codes(now), []
    for key in before.keys() | now.keys():
        kind, pk = key.split(":")
        if kind == "order" and key not in now and order_id(int(pk)) in plan.left_out:
            continue  # the plan did without it anyway
        if text := _change(kind, before.get(key), now.get(key), products):
            found.append(Drift(kind, int(pk), text, day.date))
    # PostgreSQL does not keep the order of stored keys.
    found.sort(key=lambda drift: (list(KINDS).index(drift.kind), drift.pk))
    if _is_timed_by_other_clocks(plan, day):
        found.insert(0, Drift("plan", plan.pk, drift_wording.OTHER_CLOCKS, day.date))
    return found


def _is_timed_by_other_clocks(plan: Plan, day: Day) -> bool:
    """Whether a change of time zone has added or removed a clock change within the plan's day."""
    if not plan.clock_changes and not company.stored().chosen("time_zone"):
        return False  # a plan from before real minutes lists no changes, in any zone
    differing = [at for at, _ in set(plan.clock.changes) ^ set(day.clock.changes)]
    if not differing:
        return False
    last_return = plan.trips.aggregate(end=Max("end"))["end"]
    return last_return is not None and min(differing) <= last_return


def _product_codes(described: dict[str, Described]) -> set[str]:
    return {row["values"]["code"] for key, row in described.items() if key.startswith("product:")}


def _change(kind: str, before: Described | None, now: Described | None, products: set[str]) -> str:
    if now is None:
        return drift_wording.gone(kind, before["name"]) if before else ""
    if before is None:
        return drift_wording.arrived(kind, now["name"])
    if before["values"] == now["values"]:
        return ""  # nearly every row, which need not be read field by field
    old, new = (read_values(KINDS[kind], side["values"]) for side in (before, now))
    if old.get("own_hours") is not None and new.get("own_hours") is not None:
        old |= {"opens": new["opens"], "closes": new["closes"]}  # the day does not go by them
    for name in ("prices", "allocations") if "prices" in old else ():
        # These come and go with the day's products, which have lines of their own.
        for side in (old, new):
            side[name] = {code: figure for code, figure in side[name].items() if code in products}
    return "" if old == new else drift_wording.changed(kind, now["name"], old, new)
