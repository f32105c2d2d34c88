from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Max

from accounts.models import User
from accounts.scoping import require
from deliveries.replanning.begun import Begun
from deliveries.replanning.carrying import Carry, refuse
from deliveries.replanning.situation import Assumptions, Situation, TankerFacts, name_of
from deliveries.replanning.stand_ins import StandIns
from fleet.roads import roads_between
from planning.editing.draft import Trips, read_draft
from planning.jobs.requests import submit_job
from planning.models import Plan, PlanJob, Snapshot, Trip
from planning.plans.approval import approved_for, day_of
from planning.snapshots.day import Day
from planning.snapshots.snapshot import order_id, take_snapshot
from planning.snapshots.travel import pack_with_roads

SAVING_OF_A_TRIP = Decimal("0.1")


def usual_change_cost(plan: Plan) -> Decimal:
    """What moving an order must save. Nothing, until somebody works from a plan for the day."""
    if not plan.trip_count or not approved_for(day_of(plan)).exists():
        return Decimal(0)
    return round(Decimal(f"{plan.cost / plan.trip_count * SAVING_OF_A_TRIP:.2g}"), 2)


def replan(
    user: User,
    plan: Plan,
    locked: Collection[int],
    *,
    time_limit: int,
    not_before: int | None = None,
    left: Collection[int] = (),
    last_stops: Mapping[str, int] | None = None,
    change_cost: Decimal | None = None,
    request_key: str = "",
) -> PlanJob:
    """Queue a job that keeps what has begun and the trips numbered in `locked`, and plans the rest.

    `not_before` is a clock time. `left` and `last_stops` are as in `Assumptions`; an approved
    plan's trip that is in `locked`, and was due to leave, counts as having left.
    """
    require(Plan.objects.editable_by(user).filter(pk=plan.pk).exists())

    def snapshot_of(day: Day) -> Snapshot:
        situation = Situation(plan, day)
        start = situation.start_from(not_before)
        ticked = plan.trips.filter(number__in=locked).values_list("pk", flat=True)
        facts = situation.facts(Assumptions({*left, *ticked}, last_stops or {}), start)
        saving = usual_change_cost(plan) if change_cost is None else change_cost
        return _Rest(situation, facts, locked, start, saving).snapshot()

    return submit_job(
        user,
        day_of(plan),
        time_limit=time_limit,
        request_key=request_key,
        replans=plan,
        snapshot_of=snapshot_of,
    )


@dataclass(frozen=True)
class _Rest:
    situation: Situation
    facts: list[TankerFacts]
    locked: Collection[int]
    start: float | None
    change_cost: Decimal

    def snapshot(self) -> Snapshot:
        plan, day = self.situation.plan, self.situation.day
        new = take_snapshot(day)
        rows = StandIns(new, document := new.document, day)
        begun = Begun(rows, self.facts, self.situation.now)
        refuse(begun.refusals)
        if self.start:
            document["not_before"] = self.start
        if len(rows.sites) > len(day.sites):
            codes = [site.code for site in rows.sites]
            pack_with_roads(new, document, codes, roads_between(rows.sites))
        else:
            new.pack(document)
        ahead = self._trips_ahead()
        locks = {number: trip for number, trip in ahead.items() if number in self.locked}
        carry = Carry(plan.job.snapshot, new, rows.sites, locks)
        carry.start_from({n: t for n, t in ahead.items() if n not in locks}, self.change_cost)
        self._note(new, begun, locks)
        new.row_ids["approved_trips"] = self._approved_ahead(rows)
        return carry.finished()

    def _trips_ahead(self) -> Trips:
        """The plan's trips that have not left, and whose tankers can still make them."""
        plan = self.situation.plan
        gone = {run.trip.pk for each in self.facts for run in each.runs}
        days = [each.progress.day for each in self.facts if each.is_stopped]
        stopped = {(day.tanker_id, day.shift) for day in days}
        left = {(r.trip.tanker_id, r.trip.number) for each in self.facts for r in each.runs}
        rows = {trip.number: trip for trip in plan.trips.all()}

        def is_ahead(row: Trip) -> bool:
            # A draft's trip is the approved plan's of the same tanker and number.
            is_twin = bool(plan.job.replans_id) and (row.tanker_id, row.number) in left
            has_left = row.pk in gone or (is_twin and not plan.approved_at)
            return not has_left and (row.tanker_id, row.shift) not in stopped

        return {n: trip for n, trip in read_draft(plan).trips.items() if is_ahead(rows[n])}

    def _approved_ahead(self, rows: StandIns) -> list[tuple[int, str, list[str]]]:
        """Each one's number, vehicle and orders. The plan that is replanned may be a draft."""
        return [
            (
                run.trip.number,
                vehicle["id"],
                [order_id(s.order_id) for s, _ in run.loaded.deliveries],
            )
            for each in self.facts
            for run in each.progress.runs
            if run not in each.runs and not run.is_off_plan
            if (vehicle := rows.vehicles.get((run.trip.tanker_id, run.trip.shift)))
        ]

    def _note(self, new: Snapshot, begun: Begun, locks: Trips) -> None:
        """Keep what storing and approving the plan must know."""
        plan = self.situation.plan
        used = Trip.objects.filter(plan__date=plan.date, plan__depots__in=plan.depots.all())
        printed = used.filter(plan__approved_at__isnull=False).aggregate(last=Max("number"))["last"]
        last = max([printed or 0, *locks, *(number for number, _ in begun.trips)])
        taken, numbers = set(locks), []
        for number, _ in begun.trips:  # two plans' trips may have had one number
            last += number in taken
            numbers.append(last if number in taken else number)
            taken.add(numbers[-1])
        reports = [report.pk for each in self.situation.days for report in each.log]
        new.row_ids |= {"begun_trips": numbers, "last_number": last, "reports": reports}
        held = {name_of(each.progress): each.held_until for each in self.facts if each.held_until}
        new.row_ids |= {"last_printed": printed or 0, "held_until": held}
