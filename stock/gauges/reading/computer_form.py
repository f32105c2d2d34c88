"""The answer to `i20100`: one line of hexadecimal fields, with a checksum."""

import datetime
import math
import re
import struct
from collections.abc import Iterator

from stock.gauges.reading.inventory import NO_VOLUME, GaugeError, Inventory, Level

SOH = 1
START = re.compile(r"i201\d\d(?P<time>\d{10})")
END = re.compile(r"&&(?P<checksum>[0-9A-Fa-f]{4})")
TANK = re.compile(r"(?P<number>\d\d).(?P<status>[0-9A-Fa-f]{4})(?P<count>[0-9A-Fa-f]{2})")
FIELD_LENGTH = 8
DOUBTS = {  # by the bit of the status
    0b001: "A delivery was under way, so the level was still rising.",
    0b100: "The gauge says that its height of fuel is invalid.",
}


def computer_reports(text: str) -> Iterator[Inventory]:
    starts = list(START.finditer(text))
    line, counted = 1, 0
    for start, end in zip(starts, [*(each.start() for each in starts[1:]), None], strict=False):
        line, counted = line + text.count("\n", counted, start.start()), start.start()
        try:
            tanks = _checked(text[start.start() : end].replace("\n", ""))[len(start[0]) :]
            yield Inventory(line, times=[_time(start["time"])], levels=list(_levels(tanks)))
        except GaugeError as error:
            yield Inventory(line, fault=str(error))


def _checked(message: str) -> str:
    """Return what comes before the checksum. That counts SOH, even where a paste has lost it."""
    if not (end := END.search(message)):
        raise GaugeError("It is cut short: it does not end with && and a checksum.")
    total = SOH + sum(map(ord, message[: end.start("checksum")])) + int(end["checksum"], 16)
    if total % 0x10000:
        raise GaugeError("Its checksum is wrong, so it was damaged on the way. Fetch it again.")
    return message[: end.start()]


def _time(figures: str) -> datetime.datetime:
    try:
        return datetime.datetime.strptime(f"20{figures}", "%Y%m%d%H%M")
    except ValueError:
        raise GaugeError(f"Its time, {figures}, is not like YYMMDDHHmm.") from None


def _levels(text: str) -> Iterator[Level]:
    if not text:
        raise GaugeError("It lists no tanks.")
    at = 0
    while at < len(text):
        tank = TANK.match(text, at)
        if not tank or (at := tank.end() + FIELD_LENGTH * int(tank["count"], 16)) > len(text):
            raise GaugeError("Its tanks are not laid out as in an inventory report.")
        fields = text[tank.end() : at]
        volume, ullage = _float(fields, 0), _float(fields, 2)
        doubts = [cause for bit, cause in DOUBTS.items() if int(tank["status"], 16) & bit]
        doubt = NO_VOLUME if volume is None else " ".join(doubts)
        yield Level(str(int(tank["number"])), "", volume, ullage, doubt)


def _float(fields: str, place: int) -> float | None:
    """A gauge writes question marks for what it cannot measure."""
    try:
        written = fields[FIELD_LENGTH * place : FIELD_LENGTH * (place + 1)]
        (value,) = struct.unpack(">f", bytes.fromhex(written))
    except (ValueError, struct.error):
        return None
    return value if math.isfinite(value) else None
