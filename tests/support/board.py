"""Reads the board's pages, and presses their buttons, as a browser would."""

import html
import re

from deliveries.board.today import read_board
from tests.support.cast import DATE
from tests.support.reports import clock_at


def alerts(user, clock, date=DATE, shown=None):
    """Return each alert's text by its kind, most urgent first."""
    with clock_at(clock, date):
        found = read_board(user, shown or date).alerts
    texts = {}
    for alert in found:
        text = " ".join([f"{alert.title}.", *alert.lines])
        texts[alert.kind] = f"{texts.get(alert.kind, '')} {text}".strip()
    return texts


def words(answer):
    return _plain(answer.text)


def _plain(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def button(page, name):
    """Return the address and the fields that the page's first button of this name sends."""
    for tag, form in re.findall(r"(<form[^>]*>)(.*?)</form>", page.text, re.S):
        for attributes, text in re.findall(r"<button([^>]*)>(.*?)</button>", form, re.S):
            if f'aria-label="{name}"' in attributes or _plain(text) == name:
                inputs = re.findall(r'<input type="hidden"[^>]*>', form)
                pairs = re.findall(
                    r'name="([^"]*)" value="([^"]*)"', " ".join([*inputs, attributes])
                )
                action = re.search('action="([^"]*)"', tag)
                url = html.unescape(action[1]) if action else page.wsgi_request.get_full_path()
                return url, {name: html.unescape(value) for name, value in pairs}
    raise AssertionError(f"The page has no button {name}.")


def press(client, page, name, **fields):
    url, hidden = button(page, name)
    return client.post(url, hidden | fields, follow=True)


def follow(client, page, name):
    for attributes, text in re.findall(r"<a ([^>]*)>(.*?)</a>", page.text, re.S):
        if f'aria-label="{name}"' in attributes or _plain(text) == name:
            return client.get(html.unescape(re.search('href="([^"]*)"', attributes)[1]))
    raise AssertionError(f"The page has no link {name}.")
