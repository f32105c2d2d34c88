"""The answer to `I20100`: a date, the site's name, and a table in the gauge's own language."""

import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sheets.cells.dates import readings_of
from sheets.errors import quoted
from stock.gauges.reading.inventory import NO_VOLUME, Inventory, Level

LONGEST_LINE = 200
MOST_LINES_ABOVE = 12  # that hold anything, from the headings back to the date
# In every language the volume is the third column, but the first two change places.
HEADINGS = re.compile(r"(?i)\s*(?:\S+\s+PROD\w*|PROD\w*\s+\S+)\s+(?P<volume>VOL\w*)\.?\s.*TEMP")
COMMAND = re.compile(r"\s*I(?P<code>[0-9][0-9A-F]{2})\d\d\b")
INVENTORY_CODES = ("201", "21A")
STAMP = re.compile(
    r"(?i)(?P<date>\S.*?)\s+(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d)?\s*(?:(?P<half>[AP])M)?"
)
TITLE = re.compile(r"(?i)INVENT|BESTAND|GIAC")
ROW = re.compile(r"\s*(?:T ?)?(?P<number>\d\d?)(?::|\s|$)")
FIGURE = re.compile(r"-?\d{1,9}(?:[.,]\d+)?")
NO_FIGURE = re.compile(r"[-?*]+")
NUMBER_ENDS_AT = 3
SLIP = 3  # characters by which a figure may miss the end of its heading
CELLS = 6
MOST_EXPANSION = 0.1  # between a volume and the same at the reference temperature


def display_reports(lines: Sequence[str]) -> Iterator[Inventory]:
    filled = [(n, text.rstrip()[:LONGEST_LINE]) for n, text in enumerate(lines, 1) if text.strip()]
    texts, used = [text for _, text in filled], 0
    for at, (line, text) in enumerate(filled):
        if not (headings := HEADINGS.match(text)):
            continue
        first, used = max(used, at - MOST_LINES_ABOVE), at + 1
        while used < len(texts) and ROW.match(texts[used]) and not _stamp(texts[used]):
            used += 1
        above = texts[first:at]
        codes = [found["code"] for each in above if (found := COMMAND.match(each))]
        if not codes or codes[-1] in INVENTORY_CODES:
            indent = len(text) - len(text.lstrip())
            levels = [_level(row, headings.end("volume"), indent) for row in texts[at + 1 : used]]
            yield _report(line, above, levels)


def _report(line: int, above: Sequence[str], levels: list[Level]) -> Inventory:
    for place in reversed(range(len(above))):
        if stamped := _stamp(above[place]):
            site = [" ".join(text.split()) for text in above[place + 1 :]]
            if site and (len(site) > 4 or TITLE.search(site[-1])):
                site.pop()
            fault = "" if levels else "It lists no tanks."
            return replace(stamped, line=line, site=tuple(site), levels=levels, fault=fault)
    return Inventory(line, fault="No date and time stand above its headings.")


def _stamp(text: str) -> Inventory | None:
    """Return a report with nothing but its time, if that is what the line holds."""
    written = " ".join(COMMAND.sub("", text).split())
    if not (found := STAMP.fullmatch(written)):
        return None
    hour, minute = int(found["hour"]), int(found["minute"])
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"].upper() == "P")
    if hour > 23 or minute > 59 or not (dates := readings_of(found["date"])):
        return None
    clock = datetime.time(hour, minute)
    times = {order: datetime.datetime.combine(date, clock) for order, date in dates.items()}
    year_first = times.pop("ymd", None)
    return Inventory(
        0, (), sorted(set(times.values())), written_time=written, year_first=year_first
    )


def _level(row: str, volume_ends: int, indent: int) -> Level:
    """A product's name may end in figures, so the volume is known by where it stands."""
    start = ROW.match(row)
    assert start
    tank = str(int(start["number"]))
    words = list(re.compile(r"\S+").finditer(row, start.end()))
    texts = [word[0] for word in words]
    cells = len(texts)
    while cells and (FIGURE.fullmatch(texts[cells - 1]) or NO_FIGURE.fullmatch(texts[cells - 1])):
        cells -= 1
    place = None
    if "   " in row.strip():
        # A paste may have lost the spaces before the number.
        lost = max(indent + NUMBER_ENDS_AT - start.end("number"), 0)
        gaps = {at: abs(words[at].end() + lost - volume_ends) for at in range(cells, len(words))}
        place = min((at for at in gaps if gaps[at] <= SLIP), key=gaps.__getitem__, default=None)
    if place is None:
        place = _counted_from_the_right(texts, cells)
    if place is None:
        is_run_together = "   " not in row.strip() and cells < len(texts)
        doubt = f"The columns of {quoted(row.strip())} cannot be told apart."
        return Level(
            tank, " ".join(texts[:cells]), None, None, doubt if is_run_together else NO_VOLUME
        )
    volume, corrected, ullage = (*map(_figure, texts[place:]), None, None)[:3]
    has_ullage = len(texts) - place >= CELLS - 1 and _agree(volume, corrected)
    doubt = NO_VOLUME if volume is None else ""
    return Level(tank, " ".join(texts[:place]), volume, ullage if has_ullage else None, doubt)


def _counted_from_the_right(texts: Sequence[str], first_cell: int) -> int | None:
    """For a row whose spaces were squeezed. Two fractions at its end mean a blank for water."""
    fractions = [bool(re.search(r"\d[.,]\d\d?$", text)) for text in texts[-3:]]
    place = len(texts) - CELLS + (fractions == [False, True, True])
    if place < first_cell:
        return None
    return place if _agree(_figure(texts[place]), _figure(texts[place + 1])) else None


def _agree(volume: float | None, corrected: float | None) -> bool:
    """A gauge that does not correct for temperature writes 0 or a dash."""
    if volume is None or not corrected:
        return volume is not None
    return abs(corrected - volume) <= MOST_EXPANSION * volume + 1


def _figure(text: str) -> float | None:
    if not FIGURE.fullmatch(text):
        return None
    return float(re.sub(r"[.,](?=\d{3}$)", "", text).replace(",", "."))
