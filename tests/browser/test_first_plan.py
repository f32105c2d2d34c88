import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import sign_in
from tests.support.installation import QUICK_DEMO

pytestmark = [pytest.mark.browser, pytest.mark.processes]


def test_from_sign_in_to_the_papers_plan(default_mode, page):
    default_mode.serve("start", "--demo", *QUICK_DEMO)
    printed_password = re.search(r"dispatcher +password: (\S+)", default_mode.log)[1]
    sign_in(page, default_mode.url, "dispatcher", printed_password)

    page.get_by_role("navigation").get_by_role("link", name="Plan a day").click()
    page.get_by_text("Saraburi", exact=True).click()
    page.get_by_label("Two-phase method").check()
    page.get_by_label("Time limit").fill("120")
    page.get_by_role("button", name="Plan", exact=True).click()

    page.wait_for_url(re.compile(r"/plans/\d+/"), timeout=180_000)
    for text in ("k1, k2, k3", "5,055.00", "3,283.7 km", "How it was planned"):
        expect(page.get_by_role("main")).to_contain_text(text)
