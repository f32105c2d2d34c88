import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from fleet.models import Product, Station, Tanker
from imports.formats.order_words import REFERENCES
from imports.formats.product_columns import OF_PRODUCT
from imports.importers.base import BATCH, batches
from imports.importers.earlier_keys import keep_earlier_key
from imports.importers.edits import Edit, EditImporter, Values
from imports.importers.names import Names, RowError
from orders.lines import Line, revised
from orders.models import FLEXIBLE, MAX_LINE_LITRES, VALUE_PLACES, Order, OrderLine
from orders.services import fault_of, line_rows
from portal.figures import litres, plain
from sheets.cells.words import join_codes
from sheets.errors import SheetError, quoted
from sheets.export import Rows
from sheets.grid import squash, tidy, word_set

Key = tuple[datetime.date, str, str]  # date, station's code and reference

DETAILS = (
    "earliest",
    "latest",
    "priority",
    "may_split",
    "service_minutes",
    "tankers",
    "note",
    "one_off",
)
# Of ranges and optional orders. An export has these columns only where some order uses them.
OF_A_LINE, OF_THE_ORDER = ("max_litres", "litre_value"), ("min_drop_litres", "prize")
ADDED_UP = "Where an order has several lines of one product, their litres are added up."


class OrderImporter(EditImporter):
    model = Order
    header = ("station", "product", "litres", "date", "reference", *DETAILS)
    fields = ("date", "reference", *(name for name in DETAILS if name != "tankers"), *OF_THE_ORDER)
    links = ()
    span = ("earliest", "latest")

    @cached_property
    def stations(self) -> Names[Station]:
        return Names(self.visible(Station).prefetch_related("opening_periods"), "station")

    @cached_property
    def products(self) -> Names[Product]:
        return Names(Product.objects.all(), "product", loose=True)

    @cached_property
    def tankers(self) -> Names[Tanker]:
        return Names(self.visible(Tanker), "tanker")

    def stored(self) -> QuerySet[Any]:
        orders = self.visible(Order).filter(cancelled=False).select_related("station")
        return orders.prefetch_related("lines__product", "tankers")

    def values(self, record: Order) -> Values:
        return super().values(record) | {
            "station": record.station.code,
            "litres": dict(sorted((line.product.code, line.asked) for line in record.lines.all())),
            "tankers": tuple(sorted(tanker.code for tanker in record.tankers.all())),
        }

    def assign(self, record: Order, values: Values) -> None:
        super().assign(record, values)
        record.station = self.stations.find(values["station"])

    def cell(self, name: str, value: Any) -> Any:
        if name == "litres":
            return ", ".join(_in_words(product, line) for product, line in value.items())
        return join_codes(value) if name == "tankers" else super().cell(name, value)

    def compare(self) -> None:
        self.parsed.prefer_date(self.date)
        if "date" not in self.records.columns and not self.date:
            self.preview.stops.append(SheetError("The file gives no date.", "date"))
            return
        self.preview.warnings += keep_earlier_key(
            self.records, "station", self._is_a_station, lambda _, name: self._is_a_station(name)
        )
        orders = self._rows_by_order()
        known = {
            (order.date, order.station.code, tidy(order.reference)): order
            for dates in batches(sorted({date for date, _, _ in orders}))
            for order in self.held(self.stored().filter(date__in=dates))
        }
        self._keep_earlier_references(orders, known)
        for key, positions in orders.items():
            try:
                edit = self._edit(key, positions, known.get(key))
            except RowError as error:
                named = {self.records.lines[at] for at in positions if at in self.records.problems}
                for position in positions:
                    cause = "" if self.records.lines[position] in named else str(error)
                    self.records.problems.setdefault(position, cause)
            else:
                self.count(self.records.lines[positions[0]], key[1], edit)

    def _is_a_station(self, name: str) -> bool:
        return self.stations.get(name) is not None

    def _keep_earlier_references(
        self, orders: dict[Key, list[int]], known: dict[Key, Order]
    ) -> None:
        """An order that was stored before its document's number was read is not added again."""
        records = self.records
        labels = [each.label for each in self.parsed.headings if each.target == "reference"]
        if not labels or squash(labels[0]) in word_set(f"reference, {REFERENCES}"):
            return
        rival = next(iter(records.rivals.get("reference", {}).values()), {})
        groups = defaultdict(list)
        for key, positions in orders.items():
            earlier = *key[:2], rival.get(records.lines[positions[0]], "")
            if key not in known and earlier in known and earlier not in orders:
                groups[earlier].append(key)
        for earlier, keys in groups.items():
            positions = sorted(at for key in keys for at in orders[key])
            wanted: Counter[str] = Counter()
            for row in map(records.row, positions):
                wanted[row["product"]] += row["litres"] or 0
            stored = self.values(known[earlier])["litres"]
            if wanted == {code: line.litres for code, line in stored.items()}:
                for key in keys:
                    del orders[key]
                orders[earlier] = positions
            else:
                self.preview.warnings.append(
                    f"{keys[0][2]} is added beside the order {known[earlier]}. "
                    "If it replaces that one, cancel that."
                )

    def _rows_by_order(self) -> dict[Key, list[int]]:
        """Group the rows, with the bad ones too: an order is imported whole or not at all."""
        records, orders = self.records, defaultdict(list)
        for position in range(len(records.lines)):
            row = records.row(position)
            station, date = self.stations.get(row["station"] or ""), row.get("date") or self.date
            if station and date:
                orders[date, station.code, row.get("reference") or ""].append(position)
            if position in records.problems:
                continue
            try:
                self.stations.find(row["station"])
                records.columns["product"][position] = self.products.find(row["product"]).code
                if not date:
                    raise RowError("Nothing is given for date.")
            except RowError as error:
                records.refuse(position, str(error))
        return orders

    def _edit(self, key: Key, positions: list[int], order: Order | None) -> Edit:
        if bad := [self.records.lines[at] for at in positions if at in self.records.problems]:
            raise RowError(f"Line {bad[0]} is part of the same order, and was refused.")
        rows = [self.records.row(position) for position in positions]
        before = self.values(order) if order else {}
        given: Values = {"date": key[0], "station": key[1], "reference": key[2], **_details(rows)}
        given["litres"] = self._lines(positions, before.get("litres", {}))
        if given.get("prize") is not None:
            given["prize"] = round(Decimal(str(given["prize"])), 2)
        if "tankers" in given or not order:
            given["tankers"] = self._pinned(given.get("tankers") or (), before.get("tankers", ()))
        after = self.merged(before, given)
        if after != before:
            if fault := fault_of(after["litres"].values(), after["prize"] is not None):
                raise RowError(fault)
            self.stations.require_active([after["station"]])
            self.products.require_active(after["litres"].keys() - before.get("litres", {}).keys())
            trial = Order()
            self.assign(trial, after)
            if trial.is_shut_out():
                raise RowError(trial.closed_reason())
        return Edit(order or trial, before, after)

    @cached_property
    def product_columns(self) -> set[str]:
        targets = (heading.target for heading in self.parsed.headings)
        names = [each.removeprefix(OF_PRODUCT) for each in targets if each.startswith(OF_PRODUCT)]
        return {row.code if (row := self.products.get(name)) else name for name in names}

    def _lines(self, positions: list[int], stored: dict[str, Line]) -> dict[str, Line]:
        """Rows list a whole order. Columns speak only for the products that they name."""
        rows = self._rows_by_product(positions)
        least = {product: sum(row["litres"] for row in own) for product, own in rows.items()}
        most = values = None
        if "max_litres" in self.records.columns:
            most = {product: sum(map(_most, own)) for product, own in rows.items()}
        if "litre_value" in self.records.columns:
            values = {product: _litre_value(product, own) for product, own in rows.items()}
        if max((most or least).values()) > MAX_LINE_LITRES:
            raise RowError(f"This order's rows add up to more than {litres(MAX_LINE_LITRES)}.")
        if len(rows) < len(positions) and ADDED_UP not in self.preview.warnings:
            self.preview.warnings.append(ADDED_UP)
        if self.product_columns:
            least |= {code: stored[code].litres for code in stored.keys() - self.product_columns}
        return dict(sorted(revised(stored, least, most, values).items()))

    def _rows_by_product(self, positions: list[int]) -> dict[str, list[Values]]:
        records = self.records
        rows: dict[str, list[Values]] = defaultdict(list)
        seen = set()
        for position in positions:
            product = records.columns["product"][position]
            # Two lines of a product, as for two tanks, differ in something: a line's number.
            mark = product, records.unread.get(records.lines[position])
            if mark in seen:
                raise RowError(
                    f"This order has two volumes of {quoted(product)}. "
                    "Give a station's orders for one day a reference each."
                )
            seen.add(mark)
            rows[product].append(records.row(position))
        return rows

    def _pinned(self, names: Sequence[str], stored: Sequence[str]) -> tuple[str, ...]:
        kept = {tidy(code): code for code in stored}  # perhaps at another user's depot
        codes = {kept.get(name) or self.tankers.find(name).code for name in names}
        self.tankers.require_active(codes - set(stored))
        return tuple(sorted(codes))

    def write_parts(self) -> None:
        pin = Order.tankers.through
        for keys in batches(edit.record.pk for edit in self.edits if edit.before):
            OrderLine.objects.filter(order__in=keys).delete()
            pin.objects.filter(order__in=keys).delete()
        tankers = dict(Tanker.objects.values_list("code", "pk"))
        lines, pins = [], []
        for order, _, after in self.edits:
            own = {self.products.find(code).pk: line for code, line in after["litres"].items()}
            lines += line_rows(order, own)
            pins += [pin(order_id=order.pk, tanker_id=tankers[code]) for code in after["tankers"]]
        OrderLine.objects.bulk_create(lines, BATCH)
        pin.objects.bulk_create(pins, BATCH)

    def export(self) -> tuple[Sequence[str], Rows]:
        orders = self.stored().filter(date=self.date) if self.date else self.stored()
        header: tuple[str, ...] = self.header
        if orders.filter(FLEXIBLE).exists():
            header += (*OF_A_LINE, *OF_THE_ORDER)
        rows = (
            order | line._asdict() | {"product": product}
            for order in map(self.values, orders.iterator(BATCH))
            for product, line in order["litres"].items()
        )
        return header, (
            [row[name] if name == "litres" else self.cell(name, row[name]) for name in header]
            for row in rows
        )


def _in_words(product: str, line: Line) -> str:
    value = f" worth {plain(line.litre_value)} a litre" if line.litre_value else ""
    return f"{product} {line} L{value}"


def _most(row: Values) -> int:
    return row["litres"] if row["max_litres"] is None else row["max_litres"]


def _litre_value(product: str, rows: list[Values]) -> Decimal:
    values = {row["litre_value"] for row in rows} - {None}
    if len(values) > 1:
        raise RowError(f"This order has two values of a litre of {quoted(product)}.")
    return round(Decimal(str(values.pop() if values else 0)), VALUE_PLACES)


def _details(rows: list[Values]) -> Values:
    """Return what an order's rows say of the order as a whole. One of them saying it is enough."""
    details = {}
    for name in (name for name in (*DETAILS, *OF_THE_ORDER) if name in rows[0]):
        values = {row[name] for row in rows} - {None}
        if len(values) > 1:
            raise RowError(
                f"The rows of this order differ in {name}. "
                "If they are separate orders, give them a reference each."
            )
        details[name] = values.pop() if values else None
    return details
