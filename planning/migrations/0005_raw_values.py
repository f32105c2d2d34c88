"""Turns each snapshot's `described` from 0.1.0's labels and text into raw values by field name.

    before  {"kind:pk": [title, {label: text}]}, with no entry where the text was empty
    after   {"kind:pk": {"name": name, "values": {field: value}}}

The values come from the text and not from today's rows, which may have changed since. The text
kept every digit. 0.1.0's labels and formats are written out here, as the product's will change.
"""

import re
from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.exceptions import IrreversibleError

Readings = dict[str, tuple[str, Any]]  # by label: a text, and the value that it stands for

BATCH = 50  # a large day's entries take a megabyte
DAY = 1440
TITLE_LEADS = {"order": "The order for ", "tanker": "Tanker "}
LITRES_OF = "Litres of "
CLOCK = re.compile(r"(\d\d):(\d\d)(?: \+(\d+))?")
BETWEEN_COMPARTMENTS = re.compile(r" / (?=[\d,]+(?: \(| / |$))")


# Each reader takes a text, which may be empty, and returns the values of one or two fields.


def words(text: str) -> list[Any]:
    return [text]


def yes(text: str) -> list[Any]:
    return [text == "yes"]


def whole(text: str) -> list[Any]:
    return [int(text.removesuffix(" L").replace(",", "")) if text else None]


def real(text: str) -> list[Any]:
    return [float(text.replace(",", "")) if text else None]


def four_places(text: str) -> list[Any]:
    return [f"{Decimal(text.replace(',', '')):.4f}"]


def point(text: str) -> list[Any]:
    return [float(part) for part in text.split(", ")] if text else [None, None]


def span(text: str) -> list[Any]:
    times = [
        int(days or 0) * DAY + int(hours) * 60 + int(minutes)
        for hours, minutes, days in CLOCK.findall(text)
    ]
    return [None, *times] if text.startswith("until") else [*times, None, None][:2]


def codes(text: str) -> list[Any]:
    return [sorted(text.split(", ")) if text else []]


def layout(text: str) -> list[Any]:
    pieces = BETWEEN_COMPARTMENTS.split(text) if text else []
    compartments = {}
    for place, piece in enumerate(pieces, start=1):
        litres, _, products = piece.removesuffix(")").partition(" (")
        compartments[str(place)] = {"litres": whole(litres)[0], "products": codes(products)[0]}
    return [compartments]


CODED = [("Code", words, "code"), ("Retired", yes, "retired")]
SITE = [*CODED, ("Coordinates", point, "lat", "lon")]
LABELS: dict[str, list[tuple[Any, ...]]] = {
    "product": [*CODED, ("Density", four_places, "density")],
    "depot": [*SITE, ("Loading minutes", whole, "loading_minutes")],
    "station": [
        *SITE,
        ("Home depot", words, "depot"),
        ("Opening hours", span, "opens", "closes"),
        ("Unloading minutes", whole, "service_minutes"),
        ("Largest tanker", whole, "max_tanker_litres"),
    ],
    "tanker": [
        *CODED,
        ("Depot", words, "depot"),
        ("Compartments", layout, "compartments"),
        ("Metered", yes, "metered"),
        ("Cost per day used", four_places, "fixed_cost"),
        ("Cost per trip", four_places, "trip_cost"),
        ("Cost per km", four_places, "km_cost"),
        ("Cost per hour", four_places, "hour_cost"),
        ("Trips a day", whole, "max_trips"),
        ("Shift", span, "shift_start", "shift_end"),
        ("Longest trip (km)", real, "max_trip_km"),
        ("Payload (kg)", whole, "max_payload_kg"),
    ],
    "order": [
        ("Date", words, "date"),
        ("Station", words, "station"),
        ("Window", span, "earliest", "latest"),
        ("Unloading minutes", whole, "service_minutes"),
        ("Priority", words, "priority"),
        ("May split", yes, "may_split"),
        ("Only these tankers", codes, "tankers"),
        ("Cancelled", yes, "cancelled"),
    ],
}


def todays_lists(apps: Apps, database: str) -> dict[str, Readings]:
    """Return, under "kind:pk", how today's lists of codes would have been written.

    A code may hold ", " or " / ", and then a list's text has several readings. Where today's row
    gives the very same text, that row is the reading.
    """
    found: dict[str, Readings] = defaultdict(dict)
    tankers = apps.get_model("fleet", "Tanker").objects.using(database)
    for tanker in tankers.prefetch_related("compartments__products"):
        pieces, compartments = [], {}
        ordered = sorted(tanker.compartments.all(), key=lambda each: each.position)
        for place, each in enumerate(ordered, start=1):
            only = [row.code for row in sorted(each.products.all(), key=lambda row: row.pk)]
            pieces.append(f"{each.litres:,} ({', '.join(only)})" if only else f"{each.litres:,}")
            compartments[str(place)] = {"litres": each.litres, "products": sorted(only)}
        found[f"tanker:{tanker.pk}"]["Compartments"] = " / ".join(pieces), compartments

    pins = apps.get_model("orders", "Order").tankers.through.objects.using(database)
    unclear = pins.filter(tanker__code__contains=", ").values("order")
    pinned = defaultdict(list)
    rows = pins.filter(order__in=unclear).order_by("tanker__code")
    for order, code in rows.values_list("order", "tanker__code"):
        pinned[order].append(code)
    for order, listed in pinned.items():
        found[f"order:{order}"]["Only these tankers"] = ", ".join(listed), sorted(listed)
    return dict(found)


def raw_entry(kind: str, title: str, texts: dict[str, str], today: Readings) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for label, read, *fields in LABELS[kind]:
        text = texts.get(label, "")
        known_text, known = today.get(label, (None, None))
        values.update(zip(fields, [known] if text == known_text else read(text), strict=True))
    if kind == "order":
        values["lines"] = {
            label.removeprefix(LITRES_OF): {"litres": whole(text)[0]}
            for label, text in texts.items()
            if label.startswith(LITRES_OF)
        }
    return {"name": title.removeprefix(TITLE_LEADS.get(kind, "")), "values": values}


def store_raw_values(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    database = schema_editor.connection.alias
    snapshots = apps.get_model("planning", "Snapshot").objects.using(database)
    lists, last = todays_lists(apps, database), 0
    rows = snapshots.order_by("pk").values_list("pk", "described")  # never the packed roads
    while batch := list(rows.filter(pk__gt=last)[:BATCH]):
        for pk, described in batch:
            for key, entry in described.items():
                if isinstance(entry, list):
                    title, texts = entry
                    described[key] = raw_entry(key.split(":")[0], title, texts, lists.get(key, {}))
            snapshots.filter(pk=pk).update(described=described)
        last = batch[-1][0]


def require_no_snapshots(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    snapshots = apps.get_model("planning", "Snapshot").objects
    if snapshots.using(schema_editor.connection.alias).exists():
        raise IrreversibleError("0.1.0 cannot read these plans. Restore a backup that it made.")


class Migration(migrations.Migration):
    dependencies = [
        ("fleet", "0002_off_road_and_fetched_roads"),
        ("orders", "0001_initial"),
        ("planning", "0004_undo_steps"),
    ]

    operations = [migrations.RunPython(store_raw_values, require_no_snapshots)]
