"""Reads a snapshot as a day that has not begun."""

import math
from collections.abc import Iterator

from planning.models.plans import shift_label
from reports.studies.days.hours import (
    read_span,
    real_span,
)
from reports.studies.days.model import (
    Group,
    Json,
    Offer,
    Order,
    Place,
    Shift,
    Station,
    Tanker,
    users_of,
    working_hours,
)
from reports.studies.days.snapshot_file import SnapshotFile

_BY_PRODUCT = ("litres", "max_litres", "litre_value")
_SHIFT_FIELDS = [("shift_start", "shift_end"), ("second_shift_start", "second_shift_end")]


class Reading(SnapshotFile):
    def group(self, homes: list[str]) -> Group:
        document, tankers = self.document, self.tankers()
        products = [e | {"id": self.code("products", e["id"])} for e in document["products"]]
        group = Group(
            name=document.get("name", ""),
            homes={home: [] for home in homes},
            products={entry["id"]: entry for entry in products},
            places={},
            stations=dict(map(self._station, document["stations"])),
            tankers=tankers,
            orders={entry["id"]: self.order(entry) for entry in document["orders"]},
            working=working_hours(tankers.values()) or (0, math.inf),
            snapshots=[self.snapshot.pk],
            clock_changes=document.get("clock_changes", []),
        )
        group.places = dict(self._places(group))
        return group

    def depot_values(self) -> Iterator[tuple[str, Json]]:
        for entry in self.document["depots"]:
            kinds = (self.values(kind, "sites", entry["id"]) for kind in ("depot", "terminal"))
            if values := next(filter(None, kinds), None):
                yield self.code("sites", entry["id"]), values

    def tankers(self) -> dict[str, Tanker]:
        rows = self.snapshot.described.items()
        rules = {v["values"]["code"]: v["values"] for k, v in rows if k.startswith("rule:")}
        tankers: dict[str, Tanker] = {}
        for entry in self.document["vehicles"]:
            values, code = self._vehicle_values(entry["id"]), self.code("tankers", entry["id"])
            stored_code, number = self.snapshot.tanker_of(entry["id"])
            if values is None:
                continue
            if code not in tankers:
                tankers[code] = self._tanker(code, entry, values)
                rule = rules.get(values.get("hours_rule"), {})
                is_unknown = "hours_rule" in entry and not rule
                tankers[code].lawful_duty = (entry if is_unknown else rule).get("max_duty_minutes")
            vehicle = entry["id"] if code == stored_code else shift_label(code, number)
            start, end = read_span(entry.get("shift"))
            usual = [values.get(name) for name in _SHIFT_FIELDS[number - 1]]
            first, last = real_span(usual[0], usual[1], self.clock) if values else (start, end)
            tankers[code].shifts.append(
                Shift(vehicle, start, end, max(start - first, 0), end < last)
            )
        return tankers

    def _vehicle_values(self, vehicle: str) -> Json | None:
        """Return None for one that a replan kept only for its locked or begun trips."""
        values = self.values("tanker", "tankers", vehicle)
        is_lost = self.snapshot.tanker_of(vehicle)[1] == 2 and not values.get("second_shift_end")
        return None if self.snapshot.locked_numbers and (not values or is_lost) else values

    def _tanker(self, code: str, entry: Json, values: Json) -> Tanker:
        apart = ("id", "depot", "loads_at", "shift", "resumes")
        fields = {name: value for name, value in entry.items() if name not in apart}
        # The file names only the products that were ordered, and a study may bring others.
        raw = values.get("compartments", {})
        fields["compartments"] = [
            self._compartment(each, raw.get(str(place), {})) if isinstance(each, dict) else each
            for place, each in enumerate(entry["compartments"], start=1)
        ]
        places = entry.get("loads_at", [entry["depot"]])
        if "loads_at" in values:  # a replan may have added a terminal for a locked trip
            places = [each for each in places if each in (values["loads_at"] or [entry["depot"]])]
        loads_at = [self.code("sites", each) for each in places or [entry["depot"]]]
        return Tanker(code, self.code("sites", entry["depot"]), loads_at, [], fields)

    def _compartment(self, entry: Json, raw: Json) -> Json:
        if "products" not in entry:
            return entry
        products = dict.fromkeys([*entry["products"], *raw.get("products", ())])
        return entry | {"products": [self.code("products", each) for each in products]}

    def _site(self, entry: Json) -> Json:
        kept = {name: entry[name] for name in entry.keys() - {"windows", "stock", "surcharge"}}
        return kept | {"id": self.code("sites", entry["id"])}

    def _station(self, entry: Json) -> tuple[str, Station]:
        values, fields = self.values("station", "sites", entry["id"]), self._site(entry)
        return fields["id"], Station(
            fields,
            self.hours(fields["id"], values),
            values.get("max_tanker_litres") or math.inf,
            values.get("retired", False),
        )

    def _places(self, group: Group) -> Iterator[tuple[str, Place]]:
        users = users_of(group)
        for entry in self.document["depots"]:
            place = Place(self._site(entry))
            if tankers := users.get(place.fields["id"]):
                place.windows = [*map(read_span, entry.get("windows", ()))] or None
                place.known_for = working_hours(tankers)
                place.offers = self._offers(entry, group)
            yield place.fields["id"], place

    def _offers(self, entry: Json, group: Group) -> dict[str, Offer | None]:
        stock = self.by_product(entry["stock"]) if "stock" in entry else None
        rates = self.by_product(entry.get("surcharge", {}))
        offers: dict[str, Offer | None] = dict.fromkeys(group.products)
        for product, left in (dict.fromkeys(group.products) if stock is None else stock).items():
            offers[product] = Offer(math.inf if left is None else left, rates.get(product, 0))
        return offers

    def order(self, entry: Json) -> Order:
        apart = ("window", "windows", "vehicles")
        fields = {name: value for name, value in entry.items() if name not in apart}
        fields["station"] = self.code("sites", entry["station"])
        fields |= {name: self.by_product(entry[name]) for name in _BY_PRODUCT if name in entry}
        windows = [*map(read_span, entry.get("windows") or [entry.get("window")])]
        if not (values := self.values("order", "orders", entry["id"])):
            listed = entry.get("vehicles")
            pins = None if listed is None else {self.code("tankers", each) for each in listed}
            return Order(fields, windows, None, pins)
        obstacle = self.snapshot.obstacles.get(entry["id"], [""])[0]
        return Order(
            fields,
            [] if obstacle == "window_unreachable" else windows,
            real_span(values.get("earliest"), values.get("latest"), self.clock),
            {self.code("tankers", each) for each in values.get("tankers", ())} or None,
        )
