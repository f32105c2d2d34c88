"""Reads a page's form as a browser would."""

from html.parser import HTMLParser


class FormInputs(HTMLParser):
    """What a browser would post from the page's form with this action, left as it was shown."""

    def __init__(self, page, action):
        super().__init__()
        self.action, self.values = action, {}
        self.is_inside, self.select, self.textarea = False, None, None
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.is_inside = given.get("method") == "post" and given.get("action") == self.action
        elif not self.is_inside:
            return
        elif tag == "select":
            self.select = given["name"]
        elif tag == "textarea":
            self.textarea = given["name"]
        elif tag == "option" and "selected" in given:
            self.add(self.select, given["value"])
        elif tag == "input" and given.get("type") not in ("checkbox", "radio"):
            self.add(given["name"], given.get("value", ""))
        elif tag == "input" and "checked" in given:
            self.add(given["name"], given.get("value", "on"))

    def handle_data(self, text):
        if self.textarea:
            self.add(self.textarea, text.removeprefix("\n"))

    def handle_endtag(self, tag):
        self.textarea = None
        self.is_inside &= tag != "form"

    def add(self, name, value):
        self.values.setdefault(name, []).append(value)
