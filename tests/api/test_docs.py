"""The schema, the browsable reference and docs/api.md."""

import datetime
import json
import re
import time

import pytest
import yaml
from django.core.management import call_command

from accounts.models import Role
from accounts.tokens import issue_token
from planning.demo.invented import load_invented_company
from planning.models import Plan, PlanJob
from planning.tasks import run_next_job
from tests.support.cast import add_user
from tests.support.manual import example


def test_the_schema_is_valid_with_no_warning_and_states_the_limits(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    schema = yaml.safe_load((tmp_path / "schema.yml").read_text())
    export = schema["paths"]["/api/v1/plans/{id}/export/{kind}/"]["get"]["responses"]["200"]
    assert export["content"]["application/json"]["schema"]["type"] == "object"
    bodies = schema["components"]["schemas"]
    decimal = bodies["ProductRequest"]["properties"]["density"]["oneOf"][0]["pattern"]
    assert [bool(re.match(decimal, text)) for text in ("0.84", "", ".")] == [True, False, False]
    assert bodies["ProductRequest"]["properties"]["density"]["minimum"] == 0.1
    assert bodies["TankerRequest"]["properties"]["compartments"]["minItems"] == 1
    assert bodies["BulkOrdersRequest"]["properties"]["orders"]["maxItems"] == 1000


def test_the_walk_through_ends_in_one_approved_plan(live_server, monkeypatch, capsys):
    user = add_user("erp", Role.DISPATCHER, *load_invented_company(datetime.date(2026, 3, 25)))
    monkeypatch.setenv("TANKROUTE_URL", live_server.url)
    monkeypatch.setenv("TANKROUTE_TOKEN", issue_token(user, "ERP"))
    monkeypatch.setenv("no_proxy", "*")
    sleep = time.sleep
    # The worker's turn comes while the script waits.
    monkeypatch.setattr(time, "sleep", lambda wait: run_next_job() if wait == 1 else sleep(wait))
    for _ in range(2):
        exec(example("api.md", "python"), {})
        printed = capsys.readouterr().out
        assert "approved 21000 L" in printed
        assert "SO-1003" in printed
    assert PlanJob.objects.count() == 1
    assert Plan.objects.get().commitments.count() == 3


def test_the_example_error_is_a_real_one(api):
    good = {"date": "2026-04-01", "station": "A", "reference": "1", "litres": {"diesel": 1}}
    answer = api("POST", "/orders/bulk/", {"orders": [good, good | {"station": "S99"}]}, 400)
    assert answer == json.loads(example("api.md", "json"))


@pytest.mark.browser
def test_the_reference_works_in_a_browser_from_local_files(live_server, cast, page):
    from playwright.sync_api import expect

    from tests.support.browser import sign_in

    asked = []
    page.on("request", lambda request: asked.append(request.url))
    sign_in(page, f"{live_server.url}/accounts/tokens/", "dispatcher")
    page.get_by_label("Name").fill("ERP")
    page.get_by_role("button", name="Make a token").click()
    secret = page.get_by_label("Your new token").input_value()

    page.get_by_role("link", name="API reference").click()
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(secret)
    page.locator(".modal-ux .authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.get_by_placeholder("Filter by tag").fill("stations")
    page.get_by_text("List stations").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text("Alder")
    assert all(url.startswith((live_server.url, "blob:", "data:")) for url in asked)
