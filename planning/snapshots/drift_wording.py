"""Says what has changed in a row, in a dispatcher's words. Nothing here is stored or compared."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Field, Model

from fleet.models import Compartment
from planning.snapshots.values import KINDS, PARTS, Parts, Values, compared_fields
from portal.clock import ClockField, format_clock, format_span
from portal.figures import litres, plain, yes_or_no

TITLES = {"order": "The order for {}", "tanker": "Tanker {}", "rule": "The drivers' rule {}"}
# Sites and products come and go with their orders, so only these two are worth a line.
ARRIVED = {"order": "{} is new.", "tanker": "{} has become available."}
GONE = {"order": "{} was cancelled or moved.", "tanker": "{} is no longer available."}
OTHER_CLOCKS = "The company's time zone has changed, and with it how the clocks change on this day."


class Phrase(NamedTuple):
    label: str
    fields: tuple[str, ...]
    show: Callable[..., str]  # takes those fields' values


class Difference(NamedTuple):
    label: str
    before: str
    now: str

    def __str__(self) -> str:
        return f"{self.label} {self.before or 'none'} → {self.now or 'none'}"


def _coordinates(lat: float | None, lon: float | None) -> str:
    return "" if lat is None else f"{plain(lat)}, {plain(lon)}"


def _optional(prize: Decimal | None) -> str:
    return f"yes (the visit is worth {plain(prize)})" if prize else yes_or_no(prize is not None)


# Any other field is told by its own label and type.
PHRASES = [
    Phrase("coordinates", ("lat", "lon"), _coordinates),
    Phrase("opening hours", ("opens", "closes"), format_span),
    Phrase("window", ("earliest", "latest"), format_span),
    Phrase("shift", ("shift_start", "shift_end"), format_span),
    Phrase("second shift", ("second_shift_start", "second_shift_end"), format_span),
    Phrase("loads at", ("loads_at",), lambda codes: ", ".join(codes) or "its own depot"),
    Phrase("largest tanker", ("max_tanker_litres",), litres),
    Phrase("least drop", ("min_drop_litres",), lambda amount: litres(amount or None)),
    Phrase("optional", ("prize",), _optional),
]


def arrived(kind: str, name: str) -> str:
    return ARRIVED.get(kind, "").format(_title(kind, name))


def gone(kind: str, name: str) -> str:
    return GONE.get(kind, "").format(_title(kind, name))


def changed(kind: str, name: str, before: Values, now: Values) -> str:
    differences = "; ".join(map(str, _differences(KINDS[kind], before, now)))
    return f"{_title(kind, name)} has changed{differences and ': '}{differences}."


def _title(kind: str, name: str) -> str:
    return TITLES.get(kind, "{}").format(name)


def _differences(model: type[Model], before: Values, now: Values) -> Iterator[Difference]:
    """Either side is empty for a part that was added or removed."""
    for parts in PARTS.get(model, ()):
        was, current = before.get(parts.name, {}), now.get(parts.name, {})
        if parts.model is Compartment:
            yield from _layout_differences(parts, was, current)
        else:
            yield from _part_differences(parts, was, current)
    for label, names, show in _phrases(model):
        old, new = ([side.get(name) for name in names] for side in (before, now))
        if not (before and now) and not any([*old, *new]):
            continue  # a part that came or went had no such figure
        if old != new and (show(*old) or show(*new)):
            yield Difference(label, show(*old), show(*new))
    yield from _differences_of_the_day(before, now)


def _differences_of_the_day(before: Values, now: Values) -> Iterator[Difference]:
    if (old := before.get("own_hours")) != (new := now.get("own_hours")):
        yield Difference("hours on this day", _periods(old), _periods(new))
    for name, label, show in (("prices", "price", plain), ("allocations", "allocation", litres)):
        old, new = before.get(name, {}), now.get(name, {})
        for code in sorted(old.keys() | new.keys()):
            if old.get(code) != new.get(code):
                yield Difference(f"{label} of {code}", show(old.get(code)), show(new.get(code)))


def _periods(periods: list[list[float]] | None) -> str:
    if periods is None:
        return "as every day"
    spans = (format_span(*period).replace("–00:00 +1", "–24:00") for period in periods)
    return ", ".join(spans) or "closed"


def _part_differences(parts: Parts, before: Values, now: Values) -> Iterator[Difference]:
    for key in now | before:
        which = key if parts.key else f"{parts.model._meta.verbose_name} {key}"
        for each in _differences(parts.model, before.get(key, {}), now.get(key, {})):
            yield each._replace(label=f"{each.label} of {which}")


def _layout_differences(parts: Parts, before: Values, now: Values) -> Iterator[Difference]:
    """A layout reads best whole. What that does not show is told a compartment at a time."""
    old, new = _layout(before), _layout(now)
    if old != new:
        yield Difference("compartments", old, new)
    else:
        yield from _part_differences(parts, before, now)


def _layout(compartments: Values) -> str:
    ordered = (compartments[place] for place in sorted(compartments, key=int))
    return " / ".join(
        plain(each["litres"]) + (f" ({', '.join(each['products'])})" if each["products"] else "")
        for each in ordered
    )


def _phrases(model: type[Model]) -> Iterator[Phrase]:
    fields = compared_fields(model)
    names = {field.name for field in fields}
    own = {name: each for each in PHRASES if names >= set(each.fields) for name in each.fields}
    for field in fields:
        if field.name not in own:
            yield Phrase(str(field.verbose_name), (field.name,), _shower(field))
        elif field.name == own[field.name].fields[0]:
            yield own[field.name]


def _shower(field: Field) -> Callable[[Any], str]:
    choices = dict(field.flatchoices)

    def show(value: Any) -> str:
        if isinstance(field, ClockField):
            return format_clock(value)
        if isinstance(value, bool):
            return yes_or_no(value)
        if isinstance(value, list):
            return ", ".join(map(str, value))
        if choices and value in choices:
            return str(choices[value]).lower()
        return plain(value) if isinstance(value, int | float | Decimal | None) else str(value)

    return show
