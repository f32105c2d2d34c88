import pytest
from playwright.sync_api import expect

from stock.models import Reading
from tests.support.browser import sign_in
from tests.support.tanks import add_tank

pytestmark = pytest.mark.browser


def test_dips_are_typed_and_saved_by_keyboard(live_server, cast, page):
    for code in "123":
        add_tank(cast.a, cast.diesel, code)
    sign_in(page, live_server.url, "dispatcher")
    page.goto(f"{live_server.url}/readings/dips/")
    page.get_by_label("Tank 1 at Alder").click()
    page.keyboard.type("88000\n\n7000")
    expect(page.get_by_text("It holds only 21,000 L.")).to_be_visible()
    for key in ("ArrowUp", "Shift+Enter"):
        page.keyboard.press(key)
    page.keyboard.type("8800")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("2 new, 0 repeated")).to_be_visible()
    assert list(Reading.objects.values_list("tank__code", "litres")) == [("1", 8800), ("3", 7000)]
