import re
from collections import Counter
from collections.abc import Sequence

from imports.formats import common, order_ranges, order_words
from imports.formats.base import (
    Format,
    Parsed,
    Wanted,
    date_from_titles,
    drop_repeats,
    keep_unread,
    require,
)
from imports.formats.order_rivals import (
    doubt_about,
    find_delivery_date,
    is_order_date,
    numbers_lines,
    objection_to,
)
from imports.formats.product_columns import (
    FUEL,
    OF_PRODUCT,
    find_product_columns,
    is_of_product,
    lengthen,
)
from imports.formats.quantities import Quantity, weights_to_litres
from imports.formats.stated_units import QUANTITY, UNIT_HEADERS, VOLUME, Dimension, is_a_unit
from imports.formats.withdrawn import leave_out_withdrawn
from sheets.cells.dates import Date
from sheets.cells.times import Span, Time
from sheets.cells.words import Choice, Code, Codes, Text, yes_or_no
from sheets.columns import Column, Schema
from sheets.errors import SheetError, quoted
from sheets.grid import Options, Row, cell_at, plain_text, squash, with_cell
from sheets.records import Records
from sheets.table import Table, Targets

CANNED = re.compile(r"adblue|addit|lub|(?<!gas)oil")
PRIORITIES = {
    "high": "high, h, urgent, alta, alto, haute, hoch, hoog, wysoki, urgente, высокий, สูง, ด่วน, 高",
    "normal": "normal, n, medium, standard, normale, media, mittel, normaal, обычный, ปกติ, 中",
    "low": "low, l, baja, bajo, baixa, basse, bassa, niedrig, laag, niski, низкий, ต่ำ, 低",
}


class Orders(Format):
    name = "orders"
    keys = ("station",)
    stored_by = ("station", "reference")
    titles = f"{order_words.ORDER_WORDS}, demand, deliver"
    spans = {"window": ("earliest", "latest")}
    measured = {
        **Format.measured,
        "litres": QUANTITY,
        "max_litres": VOLUME,
        "min_drop_litres": VOLUME,
    }
    unit_column = "unit"
    schema = Schema(
        [
            Column(
                "station",
                Code(200),
                "The station's code or name",
                order_words.STATIONS,
                required=True,
                around="customer, party, code, id, no, name",
            ),
            Column(
                "product",
                Code(200),
                "The product's code or name, with a row for each",
                f"{order_words.PRODUCT_WORDS}, {order_words.DESCRIPTIONS}",
                around="code, id, name, fuel, sap, erp",
            ),
            Column(
                "litres",
                Quantity(),
                "Litres of that product; or give each product a column of its own",
                order_words.VOLUMES,
                around="net, gross, total, fuel, product, sales, line, planned, required, drop, "
                "load, qty, volume, to, deliver, ship, us, imperial",
            ),
            Column("unit", Text(40), "The unit of the quantity, if it is not litres", UNIT_HEADERS),
            Column(
                "date",
                Date(),
                "The day of delivery",
                order_words.DATES,
                around=order_words.AROUND_A_DATE,
            ),
            Column(
                "reference",
                Code(80),
                "Tells a station's orders for one day apart",
                f"{order_words.REFERENCES}, {order_words.DOCUMENTS}",
            ),
            Column(
                "earliest",
                Time(),
                "When unloading may start",
                "earliest time, window start, time from, not before, from, start, desde, von, "
                "frühestens, au plus tôt, dalle, ตั้งแต่",
            ),
            Column(
                "latest",
                Time(),
                "When unloading must have started",
                "latest time, window end, time to, not after, until, to, end, hasta, bis, "
                "spätestens, au plus tard, alle, ถึง",
            ),
            Column(
                "window",
                Span(),
                "Earliest and latest in one cell",
                "time window, slot, zeitfenster, ventana, créneau, horario",
            ),
            Column(
                "priority",
                Choice(PRIORITIES, "high, normal or low"),
                "High, normal or low",
                "prio, prioridad, priorité, priorität, priorità, prioridade, приоритет, 优先级",
            ),
            Column(
                "may_split",
                yes_or_no(),
                "May be delivered over several stops: yes or no",
                "split, can split, allow split, split allowed, splittable, teilbar",
            ),
            common.UNLOADING,
            Column(
                "tankers",
                Codes(),
                "The only tankers that may deliver it",
                "only these tankers, allowed tankers, allowed vehicles",
            ),
            Column("note", Text(300), "Any remark", common.NOTE_WORDS),
            Column(
                "one_off",
                yes_or_no(),
                "Left out when its day is copied: yes or no",
                "once only, one time only, einmalig",
            ),
            *order_ranges.COLUMNS,
        ],
        subject="order, ordered, delivery, requested",
        is_unit=is_a_unit,
    )

    def column_named(self, text: str) -> str:
        """Whatever is not a column is a product."""
        if is_of_product(text) or not self.schema.matches(text):
            return OF_PRODUCT + text.removeprefix(OF_PRODUCT)
        return super().column_named(text)

    def objection(self, table: Table, index: int, name: str) -> str:
        return objection_to(table, index, name) or super().objection(table, index, name)

    def doubt(self, table: Table, index: int, name: str, products: frozenset[str]) -> int | None:
        return doubt_about(self.schema, table, index, name, products)

    def complete(self, table: Table, targets: Targets, products: frozenset[str]) -> None:
        leave_out_withdrawn(table, targets)
        find_delivery_date(self.schema, table, targets)
        self._find_products(table, targets, products)
        order_ranges.leave_unread_beside_product_columns(table, targets)
        index = targets.index("litres") if "litres" in targets else None
        if (
            index is not None
            and index not in table.mapped
            and squash(table.labels[index]) == "amount"
        ):
            table.notes.append("“Amount” is read as a quantity. Check that it is not money.")

    def _find_products(self, table: Table, targets: Targets, products: frozenset[str]) -> None:
        if "product" not in targets:
            find_product_columns(self.schema, table, targets, products)
        elif numbers_lines(table, index := targets.index("product")):
            label = quoted(table.labels[index])
            table.notes.append(f"{label} is read as product, though it may number the lines.")

    def dimension_of(self, table: Table, index: int, target: str) -> Dimension | None:
        return self.measured.get("litres" if is_of_product(target) else target)

    def check_required(self, labels: Sequence[str], targets: Targets) -> None:
        if "product" in targets and any(map(is_of_product, targets)):
            raise SheetError(
                "Map either a column of products or a column for each product, not both. "
                f"The columns are {', '.join(self.schema.columns)}.",
                "mapping",
            )
        super().check_required(labels, targets)

    def required(self, targets: Targets) -> list[str]:
        wide = any(map(is_of_product, targets))
        return ["station"] if wide else ["station", "product", "litres"]

    def wanted(self, table: Table, targets: Targets) -> Wanted:
        wide = {
            target: (index, Quantity())
            for index, target in enumerate(targets)
            if target and is_of_product(target)
        }
        wanted = super().wanted(table, targets)
        if not wide:
            # A dash says that nothing is wanted, where an empty cell may be an oversight.
            index = targets.index("litres")
            table.rows = [_with_dash_as_zero(row, index) for row in table.rows]
        return wanted | wide

    def settle(
        self, records: Records, table: Table, targets: Targets, options: Options, parsed: Parsed
    ) -> None:
        keep_unread(records, table, targets)
        _settle_date(records, table, targets, options, parsed)
        if "product" in records.columns:
            require(records, "product")
            order_ranges.start_open_ranges_at_zero(records)
            require(records, "litres")
            _spell_alike(records.columns["product"])
        else:
            lengthen(records)
        weights_to_litres(records, parsed.densities)
        # An export holds whatever was stored, and must import back.
        if "litres" not in targets or table.labels[targets.index("litres")] != "litres":
            _refuse_tiny_volumes(records)

    def finish(self, records: Records) -> None:
        litres = records.columns["litres"]
        most = records.columns.get("max_litres", litres)
        if nothing := [at for at in records.sound() if not litres[at] and not most[at]]:
            records.notes.append("Rows that order no litres are left out.")
            records.drop(nothing)
        common.note_tiny_volumes(records, (records.columns["litres"][at] for at in records.sound()))
        drop_repeats(
            records, lambda at: (*records.row(at).values(), records.unread.get(records.lines[at]))
        )


def _settle_date(
    records: Records, table: Table, targets: Targets, options: Options, parsed: Parsed
) -> None:
    label = table.labels[targets.index("date")] if "date" in targets else ""
    is_doubtful = is_order_date(label) and targets.index("date") not in table.mapped
    if not label or is_doubtful:
        date_from_titles(records, table, f"{Orders.titles}, load, plan", options, parsed)
    if is_doubtful and parsed.is_dated_by_title:
        parsed.headings[targets.index("date")].target = ""
    elif is_doubtful:
        records.notes.append(
            f"{quoted(label)} is taken for the day of delivery, as the file gives no other. If it "
            "is the day of ordering, leave that column unread and give the date."
        )


def _refuse_tiny_volumes(records: Records) -> None:
    """No tanker brings 9 litres of diesel, though it may bring a can of additive with the rest."""
    products, litres = records.columns["product"], records.columns["litres"]
    least = common.LEAST_LIKELY_LITRES
    tiny = [at for at in records.sound() if 0 < (litres[at] or 0) < least]
    are_all_tiny = bool(tiny) and max(filter(None, litres)) < least
    for position in tiny:
        product = squash(products[position])
        if are_all_tiny or (FUEL.search(product) and not CANNED.search(product)):
            records.refuse(
                position,
                f"{litres[position]} litres of {quoted(products[position])} is too little for a "
                "delivery. If it is in m3 or tonnes, end its header with (m3) or (t).",
            )


def _with_dash_as_zero(row: Row, index: int) -> Row:
    if cell_at(row, index) in ("-", "–", "—"):
        return with_cell(row, index, 0.0)
    return row


def _spell_alike(products: list[str | None]) -> None:
    """Give DIESEL and Diesel. the spelling that the file uses most."""
    counts = Counter(filter(None, products))
    keys = {name: plain_text(name).rstrip(".") for name in counts}
    commonest = {keys[name]: name for name, _ in reversed(counts.most_common())}
    products[:] = [commonest[keys[name]] if name else None for name in products]
