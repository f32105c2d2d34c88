import re
from typing import Any

from django.db.models import QuerySet

from deliveries.models import Driver
from imports.importers.edits import CodedImporter, Values
from imports.importers.names import Names, code_key
from sheets.errors import quoted


class DriverImporter(CodedImporter):
    model = Driver
    header = ("code", "name", "depot", "phone", "retired")
    fields = ("code", "name", "phone", "retired")

    def stored(self) -> QuerySet[Any]:
        return self.visible(Driver).select_related("depot")

    def recognise(self) -> None:
        """A list of names updates the drivers who have them, whatever their codes."""
        if any(heading.target == "code" for heading in self.parsed.headings):
            return
        codes, stored = self.records.columns["code"], Names(self.known.values(), "driver")
        taken = {code_key(code) for code in codes if code}
        for position in list(self.records.sound()):
            name = codes[position]
            if code_key(name) in self.known or not stored.has_name(name):
                continue
            if (driver := stored.get(name)) and code_key(driver.code) not in taken:
                codes[position] = driver.code
                taken.add(code_key(driver.code))
            else:
                cause = f"More than one driver is named {quoted(name)}. Add a column of codes."
                self.records.refuse(position, cause)

    def resolve(self, before: Values, given: Values) -> None:
        """Keep a stored number that a spreadsheet has only stripped of its leading 0 or +."""
        stored = before.get("phone", "")
        if stored.startswith(("0", "+")) and given.get("phone") == _as_a_figure(stored):
            given["phone"] = stored


def _as_a_figure(phone: str) -> str:
    return re.sub(r"\D", "", phone).lstrip("0")
