"""Studies as a manager meets them: on the pages, in the workbook and through the API."""

import datetime
import html
import io
from unittest import mock

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from fleet.models import Depot, Membership
from planning.demo import invented
from reports.models.studies import BASELINE, CHANGED, Study, StudyDay
from reports.studies import demo, queue
from reports.studies.runner import run_here
from tests.reports.study_outcomes import runs
from tests.support.api import Api
from tests.support.browser import sign_in
from tests.support.cast import DATE, add_order
from tests.support.plans import north_plan, plan_with
from tests.support.reports import approved, clock_at

DATES = [DATE + datetime.timedelta(ahead) for ahead in range(3)]
NEW, FLEET = "/reports/studies/new/", "/reports/studies/best-fleet/"
PERIOD = {"start": str(DATES[0]), "end": str(DATES[-1])}
WITHOUT_N1 = PERIOD | {"depots": ["N"], "changes": [{"kind": "remove_tanker", "tanker": "N1"}]}
HTMX = {"HX-Request": "true"}


@pytest.fixture
def north(cast):
    """One stored day, which costs 127 with N1 and 177 without."""
    with clock_at("00:00", DATE):
        approved(cast.admin, north_plan(cast))
    return cast


def store_day(cast, date, depots):
    order = add_order(cast.a, {cast.diesel: 3000}, date)
    with clock_at("00:00", date):
        approved(cast.admin, plan_with(cast.admin, depots, [(cast.n1, [order])], date=date))


def form_data(cast, **fields):
    return PERIOD | {"depots": [cast.north.pk], "effort": "quick", "request_key": "k"} | fields


def text_of(response):
    assert response.status_code == 200
    return html.unescape(response.text)


def sheets_of(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_a_link_opens_the_form_on_stored_days_with_the_depots_planned_together(north, visit):
    store_day(north, DATES[1], [north.north, north.south])
    query = {"kind": "remove_tanker", "tanker": "N2", "depot": north.north.pk, "end": "soon"}
    page = visit(north.admin).get(NEW, query).context
    assert page["form"].cleaned_data["end"] == DATES[1]
    assert set(page["form"].cleaned_data["depots"]) == {north.north, north.south}
    assert [entry.form["tanker"].value() for entry in page["changes"].entries] == ["N2"]
    text = text_of(visit(north.manager).get(NEW, query | PERIOD))
    assert "also covers a depot where you do not work" in text
    assert "Southdepot" not in text
    assert "No plan was approved for" in text_of(
        visit(north.manager).get(NEW, {"end": "2020-01-01"})
    )


def test_the_form_keeps_what_was_typed_and_a_double_click_starts_one_study(north, visit):
    client = visit(north.manager)
    typed = {"change0-tanker": "N1", "change1-tanker": "N1", "change1-metered": "false"}
    data = form_data(north, kinds=["remove_tanker", "refit_tanker"], **typed)
    assert "that tanker is removed" in text_of(client.post(NEW, data))
    backwards = client.post(NEW, data | {"end": "2026-01-01"})
    assert "ends before it begins" in text_of(backwards)
    assert backwards.context["changes"].entries[0].form["tanker"].value() == "N1"

    redrawn = client.post(NEW, data | {"remove": "0", "add": "volume"}, headers=HTMX)
    refit, volume = (entry.form for entry in redrawn.context["changes"].entries)
    assert (refit.prefix, refit["metered"].value(), volume.errors) == ("change0", "false", {})
    assert "at least one change" in text_of(client.post(NEW, form_data(north)))
    assert client.post(NEW, data | {"kinds": ["fleet"]}).status_code == 400
    assert not Study.objects.exists()

    data["kinds"] = ["remove_tanker"]
    assert client.post(NEW, data).url == client.post(NEW, data).url
    assert client.post(NEW, data | {"change0-tanker": "N2"}).status_code == 302
    assert Study.objects.count() == 2


def test_partial_results_count_only_the_dates_that_both_sides_finished(north, visit):
    for date in DATES[1:]:
        store_day(north, date, [north.north])
    api, client = Api(north.manager), visit(north.manager)
    pk = api("POST", "/studies/", WITHOUT_N1 | {"name": "=<b>x"}, 202)["id"]
    url = f"/reports/studies/{pk}/"

    def finish(key, date, status="done", **fields):
        StudyDay.objects.filter(scenario__key=key, date=date).update(status=status, **fields)

    for date in DATES:
        finish(BASELINE, date, outcomes=runs(1000), notes=["A road was estimated."])
    finish(CHANGED, DATES[0], outcomes=runs([910, 900, 890], unserved_litres=2500))
    finish(CHANGED, DATES[1], "failed", message="No roads.")
    finish(CHANGED, DATES[2], "running", outcomes=runs(1)[:1])
    verdict = (
        "Without tanker N1, the 1 of 3 days done so far would have cost 100 EUR less (10.0%), "
        "which is beyond the noise of ±25, but 2,500 L more would go unserved."
    )
    page = client.get(url)
    for words in (verdict, "5 of 6", "No worker is alive", "No roads.", "A road was estimated."):
        assert words in text_of(page)
    assert "<b>x" not in page.text
    assert verdict in text_of(client.get(url, {"shown": 4}, headers=HTMX))
    assert verdict not in text_of(client.get(url, {"shown": 5}, headers=HTMX))

    answer = api("GET", f"/studies/{pk}/")
    found = answer["comparison"]
    assert (answer["verdict"], found["finding"]) == (verdict, "serves_less")
    assert (found["approved_cost"], found["total"]["cost"]["changed"]) == ("127.0000", "900.0000")
    assert [day["date"] for day in found["days"]] == [str(DATE)]
    assert answer["notes"][0] == {"text": "No roads.", "dates": [str(DATES[1])], "failed": True}
    sheets = sheets_of(client.get(f"{url}export.xlsx"))
    assert sheets["Study"][0] == ["Study", "=<b>x"]
    assert sheets["Totals"][1] == ["Cost (EUR)", 1000, 900, -100, 24.84, "no"]
    assert (len(sheets["By day"]), len(sheets["Every run"])) == (2, 7)

    for user, status in ((north.outsider, 404), (north.dispatcher, 403)):
        assert visit(user).post(f"{url}cancel/").status_code == status
        Api(user).refused("DELETE", f"/studies/{pk}/", expect=status)
    assert visit(north.outsider).get(url).status_code == 404
    assert "No studies yet" in text_of(visit(north.outsider).get("/reports/studies/"))
    client.post(f"{url}cancel/")
    assert client.get(url, headers=HTMX).headers["HX-Refresh"] == "true"
    assert "the 1 of 3 days that could be compared" in text_of(client.get("/reports/studies/"))
    assert "No studies yet" in text_of(client.post(f"{url}delete/", follow=True))


def test_the_api_names_each_fault_and_repeats_a_request_by_its_key(north):
    api = Api(north.manager)
    wrong = [{"kind": "remove_tanker", "tanker": "SOUTH1"}, {"kind": "volume", "litres": 1}, 7]
    assert api.faults("POST", "/studies/", WITHOUT_N1 | {"changes": wrong}) == [
        ["changes", 0, "tanker"],
        ["changes", 1, "litres"],
        ["changes", 2],
    ]
    assert api.faults("POST", "/studies/", WITHOUT_N1 | {"kind": "fleet"}) == [["changes"]]
    assert api.faults("POST", "/studies/", WITHOUT_N1 | {"depots": ["SOUTH"]}) == [["depots", 0]]

    def start(key):
        return api("POST", "/studies/", WITHOUT_N1, 202, Idempotency_Key=key)["id"]

    first, again, other = start("a"), start("a"), start("A")
    assert first == again != other
    api.refused("POST", "/studies/", WITHOUT_N1 | {"name": "B"}, 409, Idempotency_Key="a")
    assert api("POST", f"/studies/{first}/cancel/")["finished"]
    assert api.listed("/studies/?status=queued&depot=N", "id") == [other]
    api("DELETE", f"/studies/{other}/", expect=204)
    assert api.listed("/studies/", "descriptions") == [["Without tanker N1"]]


@pytest.mark.one_database
def test_a_best_fleet_study_from_its_form_to_its_ranking(north, visit):
    client = visit(north.admin)
    formset = client.get(FLEET).context["formset"]
    fields = [*formset.management_form, *(field for form in formset for field in form)]
    data = form_data(north, **{f.html_name: f.value() for f in fields if f.value() is not None})
    data |= {"candidates-0-owning_cost": "30", "candidates-0-most": "1", "candidates-1-most": "1"}
    assert "Give what one costs to own" in text_of(client.post(FLEET, data))
    wider = client.post(FLEET, data | {"depots": [north.north.pk, north.south.pk]}, headers=HTMX)
    rows = [
        (form["like"].value(), form["owning_cost"].value()) for form in wider.context["formset"]
    ]
    assert rows == [("N1", "30"), ("N2", None), ("SOUTH1", None)]

    url = client.post(FLEET, data | {"candidates-1-owning_cost": "40"}).url
    assert "No fleet yet" in text_of(client.get(url))
    run_here(study := Study.objects.get(), iterations=50)
    answer = Api(north.manager)("GET", f"/studies/{study.pk}/")
    assert [each["count"] for each in answer["ranking"]["fleets"][0]["types"] if each["count"]] == [
        1
    ]
    assert answer["verdict"] in text_of(client.get(url))
    assert answer["verdict"] in text_of(client.get("/reports/studies/"))
    assert "Fleets" in sheets_of(client.get(f"{url}export.xlsx"))


@pytest.mark.one_database
def test_the_demos_study_is_run_once_even_after_an_interrupted_start(north, monkeypatch):
    assert demo.load_study() is None
    Depot.objects.update(note=invented.NOTE)
    Membership.objects.create(user=north.manager, depot=north.south)
    monkeypatch.setattr(invented, "DEPOTS", {"N": (), "SOUTH": ()})
    assert demo.load_study() is None  # it has no such tanker
    monkeypatch.setattr(demo, "SPARE", "N2")
    with mock.patch.object(demo, "run_day", side_effect=SystemExit), pytest.raises(SystemExit):
        demo.load_study()
    interrupted = Study.objects.get()
    assert queue.claim_next("a worker") is None
    study = demo.load_study()
    assert (study, study.status, study.requested_by) == (interrupted, "done", north.manager)
    assert demo.load_study() == Study.objects.get()


@pytest.mark.browser
def test_a_manager_asks_what_if_and_sees_the_answer_arrive(live_server, north, page):
    sign_in(page, live_server.url + NEW, "manager")
    expect(page.get_by_text("1 day has an approved plan")).to_be_visible()
    page.get_by_role("button", name="Remove a tanker").click()
    page.get_by_label("Tanker", exact=True).select_option("N1")
    page.get_by_role("button", name="Start the study").click()
    expect(page.get_by_role("heading", name="Waiting for a worker")).to_be_visible()
    run_here(Study.objects.get(), iterations=50)
    verdict = "Without tanker N1, this day would have cost 50 EUR more (39.4%) in every run"
    expect(page.get_by_role("heading", name=verdict)).to_be_visible()
    expect(page.get_by_text("Dearer")).to_be_visible()
    page.get_by_role("button", name="Distance").click()
    assert (
        page.evaluate("Chart.getChart('study-chart').options.scales.y.title.text")
        == "Distance (km)"
    )
