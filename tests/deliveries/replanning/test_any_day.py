"""Whatever is reported, in whatever order, a replan can be made, shown and approved."""

import os
import random
from collections import Counter

import pytest

from deliveries.models import Delivery
from deliveries.progress import progress_on
from fleet.models import HoursRule, Tanker
from planning.jobs.requests import submit_job
from planning.models import Stop
from planning.snapshots.day import Day
from portal.clock import format_clock
from tests.support.cast import DATE, add_order, add_tanker
from tests.support.long_days import stretch
from tests.support.morning import make_morning
from tests.support.replans import replanned_at, solve_next_job
from tests.support.reports import approved, clock_at, report

SEEDS = range(int(os.environ.get("REPLAN_SEEDS", "3")))


def short_day(cast):
    rule = HoursRule.objects.create(code="own", break_minutes=30, after_driving=170, after_work=300)
    c = make_morning(cast, hours_rule=rule, wait_cost=6, max_duty_minutes=600)
    add_tanker("N3", c.north, [5000, 5000], max_trips=3, shift_start=400, fixed_cost=200)
    return c, c.plan


def long_day(cast):
    """With a terminal, breaks on the road and a second shift."""
    c = stretch(cast)
    Tanker.objects.filter(code="N2").update(
        shift_end=840, second_shift_start=840, second_shift_end=1430
    )
    add_order(c.a, {c.diesel: 21_000}, reference="in shares", may_split=True)
    with clock_at("00:00"):
        submit_job(c.dispatcher, Day(DATE, [c.north]))
        return c, approved(c.dispatcher, solve_next_job())


def report_at_random(c, rng, plans, since, now):
    for progress in progress_on(DATE, [c.north.pk]):
        day, late = progress.day, rng.choice([0, 0, -40, 25, 120])
        for run in progress.runs if rng.random() < 0.8 else ():
            for step in run.steps:
                minute = min(max(step.end + late + rng.randint(-5, 5), 0), now)
                if step.report or step.end + late > now or rng.random() < 0.2:
                    continue
                kind = {"loading": "loaded", "return": "back"}.get(step.kind, "delivered")
                how = {"plan": run.trip.plan_id, "shift": day.shift}
                if step.stop and rng.random() < 0.2:
                    kind, how["reason"] = "failed", "closed"
                position = step.stop and step.stop.position
                report(day.tanker, kind, format_clock(minute), run.trip.number, position, **how)
        at, event = format_clock(rng.randint(since, now)), rng.random()
        if event < 0.15 and day.tanker.code != "N1":
            report(day.tanker, "repaired" if progress.breakdown else "broken", at, shift=day.shift)
        elif event < 0.3:
            report(day.tanker, "late", at, minutes=rng.choice([15, 200]), shift=day.shift)
        elif event < 0.45 and (trip := day.trips().filter(plan=rng.choice(plans)).first()):
            how = {"plan": trip.plan_id, "shift": day.shift}
            report(day.tanker, "delivered", at, trip.number, 1, **how)


@pytest.mark.one_database
@pytest.mark.parametrize("make_day", [short_day, long_day])
@pytest.mark.parametrize("seed", SEEDS)
def test_replans_keep_what_was_done_and_serve_nothing_twice(cast, visit, make_day, seed):
    rng, (c, plan) = random.Random(seed), make_day(cast)
    plans, since = [plan], 300
    for now in sorted(rng.sample(range(330, 1000), 3)):
        clock = format_clock(now)
        with clock_at(clock):
            report_at_random(c, rng, plans, since, now)
            add_order(rng.choice([c.a, c.b]), {c.diesel: 2000}, reference=clock)
        plan, since = replanned_at(clock, c.dispatcher, plan), now
        with clock_at(clock):
            assert visit(c.dispatcher).get(plan.get_absolute_url()).status_code == 200
            plans.append(approved(c.dispatcher, plan))
            days = progress_on(DATE, [c.north.pk])
        stops = list(Stop.objects.filter(trip__plan=plan).select_related("trip", "order"))
        kept = Counter((s.trip.tanker_id, s.order_id) for s in stops if s.trip.begun)
        assert Counter(Delivery.objects.values_list("day__tanker", "order")) <= kept
        ahead = [stop for stop in stops if not stop.trip.begun]
        assert all(stop.trip.begins >= now for stop in ahead)
        assert not {s.order_id for s in ahead if not s.order.may_split} & {o for _, o in kept}
        for progress in days:
            assert not any(run.is_off_plan and run.stops for run in progress.runs)
            assert not any(step.is_stranded and step.stop for step in progress.steps)
            ends = [step.end for step in progress.steps]
            assert ends == sorted(ends)
