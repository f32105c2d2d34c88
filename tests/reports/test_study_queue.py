"""Running studies, in this process. North's day costs 127 with N1, and 177 with N2 alone."""

import datetime
import errno
from types import SimpleNamespace

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models.functions import Now
from django.utils import timezone

from accounts.audit import changes_of
from accounts.models import Role
from orders.models import Order
from planning import solver
from planning.jobs import giving_way, patience
from planning.jobs import queue as jobs
from planning.jobs.requests import submit_job
from planning.jobs.worker import this_worker
from planning.models import Plan, PlanJob, Worker
from planning.plans.approval import approve_plan
from planning.snapshots.day import Day
from portal import company
from reports import tasks
from reports.models.studies import Study, StudyDay, StudyKind
from reports.periods import Period
from reports.studies import queue, runner, services
from reports.studies.changes import ChangeContext, clean_changes
from reports.studies.days import stored_days
from reports.studies.ending import settle_studies
from reports.studies.monitor import DayMonitor
from reports.studies.progress import progress_of
from reports.studies.runner import run_day, run_here
from reports.studies.services import cancel_study, delete_study, start_study
from tests.support.cast import DATE, add_order, add_user
from tests.support.plans import north_plan, plan_with

NEXT_DATE = DATE + datetime.timedelta(1)
PERIOD = Period(DATE, NEXT_DATE)
ITERATIONS = 200


@pytest.fixture
def start(cast, monkeypatch):
    """Return a function that starts a study of two days without N1. The second serves B alone."""
    monkeypatch.setattr(runner, "iterations_for", lambda *_: ITERATIONS)
    approve_plan(cast.dispatcher, north_plan(cast))
    trips = [(cast.n1, [add_order(cast.b, {cast.diesel: 1000}, NEXT_DATE)])]
    approve_plan(cast.dispatcher, plan_with(cast.dispatcher, [cast.north], trips, date=NEXT_DATE))
    context = ChangeContext(cast.manager, [cast.north], stored_days(PERIOD, [cast.north]))
    changes = clean_changes([{"kind": "remove_tanker", "tanker": "N1"}], context)
    usual = {"period": PERIOD, "depots": [cast.north], "changes": changes}
    return lambda user=cast.manager, **other: start_study(user, **usual | other)


@pytest.fixture
def sent(monkeypatch):
    messages = []
    monkeypatch.setattr(
        queue, "send_briefly", lambda task, times=1: messages.extend([task] * times)
    )
    monkeypatch.setattr(giving_way, "wake_a_worker", lambda: messages.append("job"))
    return messages


def state(day):
    day = StudyDay.objects.get(pk=day.pk)
    return day.status, day.attempts, [outcome["seed"] for outcome in day.outcomes]


def never():
    return False


def after_a_seed(day):
    return lambda: bool(day.outcomes)


def add_workers(*names):
    Worker.objects.bulk_create(Worker(name=name, seen_at=Now()) for name in names)


def test_a_study_plans_each_day_with_each_seed_and_touches_nothing_real(cast, start):
    def real_rows():
        return [list(table.objects.values()) for table in (Order, PlanJob, Plan)]

    before, study = real_rows(), start(request_key="once")
    assert start(request_key="once") == study
    assert (study.currency, progress_of(study)[:2]) == (company.currency(), (0, 4))
    run_here(study)
    costs = [[(o["seed"], o["cost"]) for o in day.outcomes] for day in queue.days_of(study)]
    assert costs == [[(seed, cost) for seed in (1, 2, 3)] for cost in (127, 124, 177, 174)]
    assert (study.status, study.message, progress_of(study).percent) == ("done", "", 100)
    cancel_study(cast.manager, study)
    assert study.status == "done"
    assert real_rows() == before


def test_a_day_says_once_why_orders_go_unserved(cast, start):
    tiny = {"kind": "refit_tanker", "compartments": [100]}
    study = start(changes=[tiny | {"tanker": code} for code in ("N1", "N2")])
    run_here(study)
    why = "With the change, some orders go unserved: they fit no tanker that may serve them."
    assert [day.notes for day in queue.days_of(study)] == [[], [], [why], [why]]


def test_requests_past_a_limit_or_outside_ones_depots_are_refused(cast, start, monkeypatch):
    tomorrow = company.today() + datetime.timedelta(1)
    for words, request in {
        "must end by today": {"period": Period(tomorrow, tomorrow)},
        "at most 366 days": {"period": Period(DATE - datetime.timedelta(366), DATE)},
        "ends before": {"period": Period(NEXT_DATE, DATE)},
        "at least one change": {"changes": []},
        "at least one type": {"kind": StudyKind.FLEET},
        "at least one depot": {"depots": []},
        "Name: .* at most 200": {"name": "x" * 201},
        "Effort: ": {"effort": "heroic"},
    }.items():
        with pytest.raises(ValidationError, match=words):
            start(**request)
    with pytest.raises(PermissionDenied):
        start(cast.outsider)
    assert not Study.objects.exists()

    monkeypatch.setattr(services, "MOST_UNFINISHED", 1)
    first = start(cast.dispatcher)
    with pytest.raises(ValidationError, match="under way"):
        start(cast.dispatcher)
    for user in cast.outsider, add_user("colleague", Role.DISPATCHER, cast.north):
        for end in cancel_study, delete_study:
            with pytest.raises(PermissionDenied):
                end(user, first)
    cancel_study(cast.manager, first)
    delete_study(cast.dispatcher, start(cast.dispatcher))
    delete_study(cast.admin, first)
    trail = [(line.user, line.action) for line in changes_of(first)]
    assert trail[::-1] == [
        (cast.dispatcher, "Started"),
        (cast.manager, "Cancelled"),
        (cast.admin, f"Deleted Study {first.pk}"),
    ]
    assert not StudyDay.objects.exists()


def test_a_stopped_day_keeps_its_seeds_and_a_cancelled_study_its_days(cast, start, monkeypatch):
    study = start()
    day = queue.claim_next("one")
    run_day(day, after_a_seed(day))
    assert state(day) == ("queued", 0, [1])

    def stops_in_mid_solve(problem, should_stop, **options):
        asked.append(options["seed"])
        return search(problem, should_stop=should_stop, **options)

    asked, search = [], runner.search_only
    monkeypatch.setattr(runner, "search_only", stops_in_mid_solve)
    run_day(queue.claim_next("one"), lambda: bool(asked))
    assert (state(day), asked) == (("queued", 0, [1]), [2])
    with monkeypatch.context() as patch:
        patch.setattr(runner, "TURN_SECONDS", 0)
        run_day(queue.claim_next("one"), never)
    assert state(day) == ("queued", 0, [1, 2])
    run_day(queue.claim_next("one"), never)
    assert (state(day), asked) == (("done", 1, [1, 2, 3]), [2, 2, 3])

    StudyDay.objects.filter(pk=day.pk).update(seconds=6)
    assert progress_of(study).seconds_left is None
    add_workers("one", "two")
    assert progress_of(study).seconds_left == 3 * 6 / 2

    late = queue.claim_next("one")
    monitor = DayMonitor(late)
    monitor.exchange()
    assert not monitor.should_stop()
    cancel_study(cast.manager, study)
    monitor.exchange()
    assert monitor.should_stop()
    run_day(late, never)
    settle_studies()
    study.refresh_from_db()
    assert (study.status, study.message) == ("cancelled", "Cancelled by manager.")
    assert (state(day), state(late)) == (("done", 1, [1, 2, 3]), ("cancelled", 1, []))
    assert queue.claim_next("one") is None


def test_a_worker_that_was_given_up_for_dead_doubles_nothing(start, monkeypatch, settings):
    start()
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: clock.now))
    frozen = queue.claim_next("frozen")
    StudyDay.objects.update(heartbeat_at=timezone.now() - datetime.timedelta(hours=1))
    jobs.sweep()
    assert state(frozen) == ("running", 1, [])
    clock.now += settings.WORKER_TIMEOUT_SECONDS
    jobs.sweep()
    assert queue.claim_next("killed") == frozen
    run_day(frozen, never)
    assert state(frozen) == ("running", 2, [])
    jobs.bury("killed")
    run_day(queue.claim_next("lively"), never)
    assert state(frozen) == ("done", 3, [1, 2, 3])


def test_a_study_ends_without_the_days_that_failed_and_says_so(start, monkeypatch):
    troubles = [OSError(errno.ENOSPC, "Full"), *[KeyError()] * 3, solver.CannotPlanError("No way.")]
    prepare = runner.day_problems

    def troubled(*day, **options):
        if troubles:
            raise troubles.pop(0)
        return prepare(*day, **options)

    monkeypatch.setattr(runner, "day_problems", troubled)
    monkeypatch.setattr(patience, "FULL_DISK_PAUSE_SECONDS", 0)
    run_here(study := start())
    days = queue.days_of(study).order_by("date", "pk").values_list("status", "attempts", "message")
    failed = [("failed", 3, queue.GAVE_UP), ("failed", 1, "No way.")]
    assert list(days) == [*failed, ("done", 1, ""), ("done", 1, "")]
    assert study.status == "done"
    assert study.message == "1 of 2 days could not be planned, and is left out: 25 Mar."
    assert progress_of(study)[:3] == (4, 4, 2)

    troubles.append(solver.CannotPlanError("No way."))
    run_here(study := start(period=Period(DATE, DATE)))
    assert (study.status, study.message) == ("failed", "No day could be planned. No way.")


def test_studies_take_turns_and_only_the_workers_needed_give_way(cast, start, sent, monkeypatch):
    first, second = start(), start()
    add_workers("a", "b", "c", "idle")
    queue.wake_workers()
    assert sent == [queue.DAY_TASK] * 4
    days = [queue.claim_next(worker) for worker in "abc"]
    assert [day.scenario.study for day in days] == [first, second, first]
    for age, day in enumerate(reversed(days)):
        began = timezone.now() - datetime.timedelta(minutes=age)
        StudyDay.objects.filter(pk=day.pk).update(started_at=began)
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(giving_way, "time", SimpleNamespace(monotonic=lambda: clock.now))
    rights = {worker: giving_way.RightOfWay(worker) for worker in "abc"}

    def giving():
        return "".join(worker for worker, right in rights.items() if right.is_claimed())

    for expected in "", "", "c":
        assert giving() == expected
        submit_job(cast.dispatcher, Day(DATE, [cast.north]))
    assert giving() == "bc"
    clock.now += giving_way.BENEFIT_OF_DOUBT_SECONDS
    assert giving() == "abc"


def test_a_task_plans_one_day_after_the_jobs_and_never_while_compiling(
    cast, start, sent, monkeypatch
):
    study, order = start(), []
    job = submit_job(cast.dispatcher, Day(DATE, [cast.north]))
    monkeypatch.setattr("planning.tasks.close_old_connections", lambda: None)
    monkeypatch.setattr("planning.tasks.forget_delivered_messages", lambda: None)
    monkeypatch.setattr("planning.tasks.run_job", order.append)
    monkeypatch.setattr(DayMonitor, "run", lambda self: order.append("day"))
    with monkeypatch.context() as patch:
        patch.setattr(this_worker, "compiler", SimpleNamespace(is_running=True))
        tasks.plan_study_day()
        queue.STUDY_DAYS.remind()
    assert (order, sent) == ([job], [])

    with monkeypatch.context() as patch:
        patch.setattr(solver, "warm_up", lambda: patch.setattr(this_worker, "leaving", True))
        tasks.plan_study_day()
    assert state(queue.days_of(study).first()) == ("queued", 0, [])

    for done in 1, 2, 3, 4, 4:
        tasks.plan_study_day()
        assert progress_of(study).done == done
    assert (Study.objects.get().status, sent) == ("done", [queue.DAY_TASK] * 4)
