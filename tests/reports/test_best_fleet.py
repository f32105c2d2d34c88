"""A fleet study from its form to its advice, on two days that can be followed by hand.

North's first day costs 127 with an N1 and 177 with an N2. Its second costs 177 with an N2, or 244
with two N1; one N1 cannot do it. South's one day costs 150, and forgoes 7.
"""

import datetime
import io
from functools import partial

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from fleet.models import OffRoad
from planning import solver
from planning.jobs import giving_way
from planning.jobs.requests import submit_job
from planning.snapshots.day import Day
from portal import company
from reports import tasks
from reports.models import Study
from reports.periods import Period
from reports.studies import ending, queue, runner
from reports.studies.changes import ChangeContext
from reports.studies.ending import settle
from reports.studies.fleet.candidates import cost_to_own
from reports.studies.fleet.forms import CandidateFormSet, clean_candidates
from reports.studies.fleet.ranking import ranking_of
from reports.studies.fleet.search import rounds
from reports.studies.services import cancel_study, delete_study, start_study
from tests.support.api import Api
from tests.support.browser import sign_in
from tests.support.cast import DATE, add_order, add_tanker
from tests.support.plans import plan_with
from tests.support.reports import approved, clock_at

NEXT = DATE + datetime.timedelta(1)
MARKUP = "<b>=Big"
SMALL = {"like": "N1", "name": "Rigid", "owning_cost": 30, "per": "day", "most": 2}
BIG = {"like": "N2", "name": MARKUP, "owning_cost": 620, "most": 1}  # 20 a day in March
SOUTH = {"like": "SOUTH1", "name": "Rigid", "owning_cost": 4, "per": "day", "most": 2}


@pytest.fixture
def past(cast):
    add_order(cast.far, {cast.diesel: 50_000}, prize=7, reference="extra")
    add_order(cast.a, {cast.diesel: 9000}, date=NEXT)
    add_order(cast.b, {cast.diesel: 6000}, date=NEXT)
    add_order(cast.b, {cast.diesel: 60_000}, date=NEXT, reference="too large for any tanker")
    for date, depot in [(DATE, cast.north), (DATE, cast.south), (NEXT, cast.north)]:
        with clock_at("00:00", date):
            approved(cast.admin, plan_with(cast.admin, [depot], [], date=date))
    return cast


def started(cast, *raw, first_day=DATE):
    depots = [cast.north]
    candidates = clean_candidates(list(raw), ChangeContext(cast.admin, depots, {}))
    period = Period(first_day, NEXT)
    return start_study(
        cast.admin, period=period, depots=depots, kind="fleet", candidates=candidates
    )


def at_rest(study):
    while day := queue.claim_day(study.pk, "test"):
        runner.run_day(day, lambda: False, 30)
    return study


def finished(study):
    runner.run_here(study, iterations=30)
    return ranking_of(study)


def test_two_depots_through_the_api_the_page_and_the_workbook(
    past, visit, django_assert_num_queries
):
    OffRoad.objects.create(tanker=past.n1, first_day=NEXT, last_day=NEXT)
    api, asked = Api(past.admin), {"kind": "fleet", "start": str(DATE), "end": str(NEXT)}
    asked |= {"depots": ["N", "SOUTH"], "candidates": [SMALL, SOUTH, BIG]}
    study = Study.objects.get(pk=api("POST", "/studies/", asked, expect=202)["id"])
    finished(study)
    with django_assert_num_queries(1):
        assert ranking_of(study).verdict.tone == "success"

    ranking = api("GET", f"/studies/{study.pk}/")["ranking"]
    fleets = ranking["fleets"]
    assert [
        ([n["count"] for n in each["types"]], float(each["total_cost"])) for each in fleets
    ] == [
        ([0, 1, 1], 40 + 354 + 8 + 157),
        ([0, 1, 2], 40 + 354 + 16 + 157),
        ([1, 1, 1], 100 + 304 + 8 + 157),
        ([1, 1, 2], 100 + 304 + 16 + 157),
        ([2, 1, 1], 160 + 304 + 8 + 157),
    ]
    assert [each["is_present"] for each in fleets] == [False, False, True, False, False]
    assert (fleets[0]["running"]["km"], float(fleets[0]["running"]["forgone"])) == (27 + 27 + 30, 7)
    assert [line["days_worked"] for line in fleets[3]["types"]] == [[1], [1], [1, 0]]
    assert (ranking["stage"], ranking["is_final"]) == ("settled", True)
    # North: a Rigid more, no Big, or a Rigid for the Big. South: one more, or one fewer.
    assert ranking["neighbours"] == {"count": 3 + 2, "open": 0}
    assert ranking["headline"] == f"1 {MARKUP} at North; 1 Rigid at Southdepot"
    assert ranking["advice"] == (
        "It saves 10 EUR in 2 days (1.8% of today's cost). "
        "Against today's fleet: one Rigid fewer at North."
    )
    notes = " ".join(ranking["notes"])
    assert "off the road on 1 of these 2 days" in notes
    assert "The baseline left out 1 order" in notes

    client = visit(past.admin)
    text = client.get(study.get_absolute_url()).text
    assert "1 &lt;b&gt;=Big at North" in text
    assert MARKUP not in text
    content = client.get(reverse("study-xlsx", args=[study.pk])).getvalue()
    rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Fleets").to_python()
    )
    assert rows[1][2:9] == ["no", 2, 48, 504, 7, 559, 84]
    assert dict(zip(*rows[:2], strict=True))["Saving (EUR)"] == 10


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("candidates", "totals", "words"),
    [
        ([SMALL | {"most": 1}, BIG | {"most": 0}], [], "orders are left out on 1 day"),
        # The baseline stands in for today's fleet, with only N1's cost of owning.
        ([SMALL], [120 + 371, 60 + 304], "127 EUR more in 2 days, before the cost of owning N2"),
        ([SMALL, BIG | {"most": 0}], [491, 404], "87 EUR more in 2 days, but today's is outside"),
        ([SMALL | {"least": 1, "most": 1}, BIG], [404], "This is today's fleet"),
    ],
)
def test_what_is_said_of_the_present_fleet(past, candidates, totals, words):
    ranking = finished(started(past, *candidates))
    assert [fleet.total for fleet in ranking.fleets] == pytest.approx(totals)
    assert words in ranking.verdict.sentence
    short = [(each.date, each.orders, each.litres) for each in ranking.shortfalls]
    assert short == ([] if totals else [(NEXT, 1, 6000)])


@pytest.mark.one_database
def test_a_search_out_of_budget_says_what_is_left(past, monkeypatch):
    monkeypatch.setattr(rounds, "budget_for", lambda days: 0)
    monkeypatch.setattr(rounds, "MOST_FINALISTS", 1)
    ranking = finished(started(past, SMALL, BIG | {"owning_cost": 6200}))
    assert "not settled: even changing one tanker" in ranking.verdict.sentence
    # A Rigid more is known to be dearer, and one Rigid alone has no room for the second day.
    assert "gives 4 other fleets. Of these, 2 could not be ruled out." in ranking.notes[-2]
    assert "its budget ran out" in ranking.notes[-1]
    ranking = ranking_of(ranking.study)
    ranking.neighbours["open"] = 0
    assert "not settled: changing several tankers" in ranking.verdict.sentence
    assert "gives 4 other fleets. None is cheaper" in ranking.notes[-2]


@pytest.mark.one_database
def test_a_present_fleet_that_has_shrunk_is_no_yardstick(past):
    past.n2.retired = True
    past.n2.save()
    ranking = finished(started(past, SMALL))
    assert (ranking.best.description, ranking.best.saving) == ("2 Rigid at North", None)
    assert "leaves out orders that the baseline served, on 26 Mar" in ranking.verdict.sentence


@pytest.mark.one_database
def test_a_failed_day_is_left_out_and_a_cancelled_study_claims_no_saving(past, monkeypatch, visit):
    def day_problems(date, *args, real=runner.day_problems, **options):
        if date == NEXT:
            raise solver.CannotPlanError("No roads.")
        return real(date, *args, **options)

    monkeypatch.setattr(runner, "day_problems", day_problems)
    study = started(past, SMALL | {"most": 1}, BIG)
    assert ranking_of(study).verdict.headline == "No fleet yet"
    while not ranking_of(study).fleets:
        settle(at_rest(study).pk)
    assert "Best so far" in visit(past.admin).get(study.get_absolute_url()).text
    cancel_study(past.admin, study)
    ranking = ranking_of(study)
    assert (ranking.best.total, ranking.best.saving, ranking.is_final) == (30 + 127, None, False)
    assert "ended early" in ranking.verdict.sentence


@pytest.mark.one_database
def test_no_fleet_pays_for_an_order_that_the_baseline_left_out(past):
    with clock_at("00:00", before := DATE - datetime.timedelta(1)):
        add_order(past.b, {past.diesel: 60_000}, date=before)  # this day has nothing else
        approved(past.admin, plan_with(past.admin, [past.north], [], date=before))
    roomy = BIG | {"compartments": [60_000, 9000, 9000], "owning_cost": 0}
    study = at_rest(started(past, roomy, first_day=DATE - datetime.timedelta(300)))
    day = queue.days_of(study).get(date=NEXT)
    day.outcomes[0] |= {"unserved_orders": [], "cost": 900}  # as if one seed had served it
    day.save()
    ranking = finished(study)
    assert (ranking.best.total, ranking.present.total) == (177 + 177, 127 + 177)
    trials = queue.days_of(study).filter(date=NEXT).exclude(pk=day.pk)
    assert {each["litres"] for trial in trials for each in trial.outcomes} == {9000 + 6000}


def test_a_round_holds_no_lock_and_is_dropped_if_the_study_has_moved(past, monkeypatch):
    def settle_while(meanwhile, study):
        def overtaken(*args):
            assert len(connection.atomic_blocks) == depth
            found = work_out(*args)
            monkeypatch.setattr(ending, "work_out_round", work_out)
            meanwhile()
            seen.append(rows())
            return found

        seen, depth = [], len(connection.atomic_blocks)
        monkeypatch.setattr(ending, "work_out_round", overtaken)
        settle(at_rest(study).pk)
        assert seen == [rows()]

    def rows():
        return [*Study.objects.values("status"), *queue.days_of(study).values("pk", "status")]

    work_out, study = ending.work_out_round, started(past, SMALL, BIG)
    settle_while(lambda: settle(study.pk) and at_rest(study), study)
    settle_while(partial(settle, study.pk), study)
    settle_while(partial(cancel_study, past.admin, study), study)
    study = started(past, SMALL, BIG)
    settle_while(partial(delete_study, past.admin, study), study)


@pytest.mark.one_database
def test_a_round_gives_way_to_a_job_and_one_that_breaks_ends_the_study(past, monkeypatch):
    study, events = at_rest(started(past, SMALL, BIG)), []

    def work_out_round(*args, real=ending.work_out_round):
        submit_job(past.admin, Day(NEXT, [past.north]))
        return real(*args)

    monkeypatch.setattr(giving_way, "BENEFIT_OF_DOUBT_SECONDS", 0)
    monkeypatch.setattr("planning.tasks.close_old_connections", lambda: None)
    monkeypatch.setattr("planning.tasks.forget_delivered_messages", lambda: None)
    monkeypatch.setattr("planning.tasks.run_job", lambda job: events.append("job"))
    monkeypatch.setattr(queue, "send_briefly", events.append)
    with monkeypatch.context() as patch:
        patch.setattr(ending, "work_out_round", work_out_round)
        tasks.plan_study_day()
    assert (events, study.scenarios.count()) == (["job", queue.DAY_TASK], 1)

    def store_round(*args, real=ending.store_round):
        real(*args)
        raise KeyError

    monkeypatch.setattr(ending, "store_round", store_round)
    runner.run_here(study)
    assert (study.message, study.scenarios.count()) == (ending.BROKE_DOWN, 1)


@pytest.mark.one_database
def test_more_tankers_take_no_more_queries_to_list_or_to_check(cast):
    def queries():
        context = ChangeContext(cast.admin, [cast.north], {})
        with company.read_once(), CaptureQueriesContext(connection) as asked:
            rows = CandidateFormSet(context=context).initial
            clean_candidates([row | {"owning_cost": 1} for row in rows], context)
        return len(asked)

    few = queries()
    for number in range(3, 6):
        add_tanker(f"N{number}", cast.north, [1000 * number])
    assert queries() == few


def test_a_month_costs_its_price_whatever_its_length():
    dates = [datetime.date(2026, 2, 1) + datetime.timedelta(n) for n in range(28 + 31)]
    assert cost_to_own({"per": "month", "owning_cost": 900}, dates) == pytest.approx(1800)


@pytest.mark.one_database
def test_bad_candidates_are_refused_by_place(cast):
    context = ChangeContext(cast.admin, [cast.north], {})
    for raw, place in [
        ([], "__all__"),
        ([SMALL] * 49, "__all__"),
        ([SMALL | {"most": 0}], "__all__"),
        ([3], "0"),
        ([SMALL | {"colour": "red"}], "0.colour"),
        ([SMALL | {"owning_cost": "nan"}], "0.owning_cost"),
        ([SMALL | {"least": 3}], "0.least"),
        ([SMALL | {"depot": "SOUTH"}], "0.depot"),
        ([SOUTH], "0.depot"),
        ([SMALL, BIG | {"name": "rigid"}], "1.name"),
    ]:
        with pytest.raises(ValidationError) as refusal:
            clean_candidates(raw, context)
        assert list(refusal.value.message_dict) == [place]
    with pytest.raises(ValidationError, match="not one of the choices"):
        clean_candidates([SOUTH | {"depot": "N"}], ChangeContext(cast.manager, [cast.north], {}))


@pytest.mark.browser
def test_the_form_lists_todays_types_and_takes_another(past, live_server, page):
    add_tanker("N3", past.north, [6000, 4000], fixed_cost=100)
    url = f"{live_server.url}{reverse('study-new-fleet')}?start={DATE}&end={NEXT}"
    sign_in(page, url, "manager")
    rows = page.locator("[data-candidate]")
    expect(rows.first).to_contain_text("2 today (N1, N3)")
    rows.first.get_by_label("Cost to own one").fill("900")
    rows.nth(1).get_by_label("Most").fill("-1")
    rows.nth(1).get_by_role("button", name="Remove").click()
    page.get_by_role("button", name="Add another type").click()
    rows.last.get_by_label("Like tanker").select_option("N2")
    rows.last.get_by_label("Compartments (L)").fill("9000/9000")
    rows.last.get_by_label("Cost to own one").fill("1200")
    with page.expect_navigation():
        rows.last.get_by_label("Most").press("Enter")
    assert [
        (each["name"], each["spec"]["compartments"], each["owning_cost"], each["most"])
        for each in Study.objects.get().candidates
    ] == [("Tanker of 10,000 L", [6000, 4000], 900, 3), ("Tanker of 18,000 L", [9000] * 2, 1200, 2)]
