"""Reads a gauge's In-Tank Inventory reports, in either form. It needs no Django."""

import codecs
import re

from stock.gauges.reading.computer_form import computer_reports
from stock.gauges.reading.display_form import display_reports
from stock.gauges.reading.inventory import GaugeError, Inventory, Level

__all__ = ["MOST_CHARACTERS", "GaugeError", "Inventory", "Level", "read_reports", "text_of_file"]

MOST_CHARACTERS = 500_000
# SOH and ETX, and what terminals, editors and logs show in their place.
FRAMING = re.compile(
    r"[\x01\x03␁␃☺♥\ufeff]|\^[AC]|[<\[{(](?:SOH|ETX|0x0[13])[>\]})]|\\x0[13]|_x000[13]_", re.I
)
LINE_END = re.compile(r"\r{0,2}\n|\r")


def text_of_file(content: bytes) -> str:
    """A gauge sends ASCII but for an accent or two. A Windows shell saves that as UTF-16."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("latin-1")


def read_reports(text: str) -> list[Inventory]:
    """Return them in order. A damaged one has a `fault`. Raise GaugeError if there is none."""
    if len(text) > MOST_CHARACTERS:
        raise GaugeError(f"The text is longer than the limit of {MOST_CHARACTERS:,} characters.")
    plain = LINE_END.sub("\n", FRAMING.sub("", text)).replace("\xa0", " ")
    found = [*computer_reports(plain), *display_reports(plain.split("\n"))]
    if found:
        return sorted(found, key=lambda report: report.line)
    if "9999FF1B" in plain:
        raise GaugeError("The gauge answered 9999FF1B: it did not know the command. Send I20100.")
    raise GaugeError(
        "No inventory report was found. One has a row of headings such as TANK, PRODUCT and "
        "VOLUME, or starts with i20100 and ten figures."
    )
