import re
from collections import Counter
from collections.abc import Sequence

from imports.formats import common
from imports.formats.base import Format, Targets, Wanted, drop_repeats, require
from imports.formats.stations import STATION_CODE_WORDS, STATION_WORDS
from sheets.cells.dates import Date
from sheets.cells.numbers import written
from sheets.cells.times import Span, Time
from sheets.cells.words import Choice, Code, Codes, Text, yes_or_no
from sheets.columns import Column, Schema
from sheets.errors import SheetError
from sheets.grid import Row, cell_at, plain_text, squash, word_set
from sheets.records import Records
from sheets.table import TOTALS, Table

OF_PRODUCT = "litres:"  # followed by the product, where each has a column
LITRES = common.litres(0, 1_000_000)
ORDER_WORDS = "order, pedido, commande, bestellung, auftrag, ordine, zamówienie, sipariş, заказ"
PRODUCT_WORDS = (
    "product code, product id, fuel, fuel type, grade, producto, produit, produkt, "
    "prodotto, produto, produk, combustible, combustível, carburant, carburante, "
    "kraftstoff, brandstof, paliwo, ürün, sản phẩm, продукт, топливо, สินค้า, ผลิตภัณฑ์, "
    "ชนิดน้ำมัน, 产品, 油品, 製品, 油種, 제품, 유종, product name, item, artikel, "
    "material"
)
FUEL = re.compile(
    r"diesel|derv|^gas|petrol|benz|essence|gazole|unleaded|^ulp|^super|premium|regular|keros|"
    r"heizol|fioul|adblue|motorin|дизел|бензин|ดีเซล|เบนซิน|แก๊ส|油|^(hvo|lpg|ago|pms|jet|дт)|"
    r"^(b|e|sp|ron|аи)\d+$|^9[1258]$"
)
NOT_PRODUCTS = TOTALS | word_set(
    f"{common.CODE_WORDS}, {common.NUMBER_WORDS}, {common.NAME_WORDS}, price, cost, value, eur, "
    "usd, vat, phone, tel, telephone, mobile, zip, postcode, postal, account, invoice, lat, lon, "
    "latitude, longitude, km, distance, row, line, index, unnamed, column, week, year, month, "
    "depot, route, driver, stock, capacity, weight, kg, time, minutes, count, extra, precio, "
    "preis, prix"
)
PRIORITIES = {
    "high": "high, h, urgent, alta, alto, haute, hoch, hoog, wysoki, urgente, высокий, สูง, ด่วน, 高",
    "normal": "normal, n, medium, standard, normale, media, mittel, normaal, обычный, ปกติ, 中",
    "low": "low, l, baja, bajo, baixa, basse, bassa, niedrig, laag, niski, низкий, ต่ำ, 低",
}


class Orders(Format):
    name = "orders"
    keys = ("station",)
    titles = f"{ORDER_WORDS}, demand, deliver"
    spans = {"window": ("earliest", "latest")}
    schema = Schema(
        [
            Column(
                "station",
                Code(200),
                "The station's code or name",
                f"station code, station id, station no, station number, site code, site id, "
                f"customer code, customer id, customer no, código estación, code station, "
                f"{STATION_CODE_WORDS}, code, código, รหัส, {STATION_WORDS}, client, cliente, "
                "kunde, ship to, station name, site name, customer name",
                required=True,
            ),
            Column(
                "product",
                Code(200),
                "The product's code or name, with a row for each",
                PRODUCT_WORDS,
            ),
            Column(
                "litres",
                LITRES,
                "Litres of that product; or give each product a column of its own",
                "liters, litre, liter, litros, litri, litry, ltrs, ltr, volume, quantity, qty, "
                "cantidad, volumen, quantité, menge, quantità, quantidade, hoeveelheid, ilość, "
                "miktar, số lượng, литры, объем, количество, ลิตร, ปริมาณ, จำนวน, 数量, 升, 수량, "
                "demand, amount, l, m3, kl, gallons",
            ),
            Column(
                "unit",
                Choice(
                    {
                        "litres": ",".join(
                            u for u, scale in common.LITRE_UNITS.items() if scale == 1
                        )
                    },
                    "litres; put another unit in the header of the volumes, and leave this out",
                ),
                "Checked to be litres",
                "uom, units, unidad, einheit, unité",
            ),
            Column(
                "date",
                Date(),
                "The day of delivery",
                "delivery date, delivery day, due date, lieferdatum, fecha de entrega, "
                "date de livraison, data de entrega, fecha, datum, data, dato, tarih, tanggal, "
                "ngày, дата, التاريخ, วันที่, วันที่ส่ง, 日期, 日付, 날짜, order date, day",
            ),
            Column(
                "reference",
                Code(80),
                "Tells a station's orders for one day apart",
                "ref, order reference, order ref, order no, order number, order id, po, po number, "
                f"referencia, referenz, riferimento, bestellnummer, เลขที่, 订单号, {ORDER_WORDS}",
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
        ],
        subject="order, ordered, delivery, requested",
    )

    def column_named(self, text: str) -> str:
        """Whatever is not a column is a product."""
        if _is_of_product(text) or not self.schema.matches(text):
            return OF_PRODUCT + text.removeprefix(OF_PRODUCT)
        return super().column_named(text)

    def complete(self, table: Table, targets: Targets, products: frozenset[str]) -> None:
        """With no column of products, take each column of volumes for a product's."""
        if "product" in targets:
            return
        for index, label in enumerate(table.labels):
            name = product_in(label)
            if targets[index] is None and (
                squash(name) in products or _looks_like_a_product(name, table, index)
            ):
                targets[index] = OF_PRODUCT + name
        if any(map(_is_of_product, targets)) and "litres" in targets:
            targets[targets.index("litres")] = None  # their total

    def check_required(self, labels: Sequence[str], targets: Targets) -> None:
        if "product" in targets and any(map(_is_of_product, targets)):
            raise SheetError(
                "Map either a column of products or a column for each product, not both. "
                f"The columns are {', '.join(self.schema.columns)}.",
                "mapping",
            )
        super().check_required(labels, targets)

    def required(self, targets: Targets) -> list[str]:
        wide = any(map(_is_of_product, targets))
        return ["station"] if wide else ["station", "product", "litres"]

    def wanted(self, table: Table, targets: Targets) -> Wanted:
        wide = {
            target: (index, LITRES)
            for index, target in enumerate(targets)
            if target and _is_of_product(target)
        }
        wanted = super().wanted(table, targets)
        if not wide:
            # A dash says that nothing is wanted, where an empty cell may be an oversight.
            index = targets.index("litres")
            table.rows = [_with_dash_as_zero(row, index) for row in table.rows]
        return wanted | wide

    def finish(self, records: Records) -> None:
        records.columns.pop("unit", None)
        if "product" in records.columns:
            require(records, "product")
            require(records, "litres")
            _spell_alike(records.columns["product"])
        else:
            _lengthen(records)
        litres = records.columns["litres"]
        if nothing := [position for position in records.sound() if not litres[position]]:
            records.notes.append("Rows that order no litres are left out.")
            records.drop(nothing)
        common.note_tiny_volumes(records, litres)
        drop_repeats(records, lambda position: tuple(records.row(position).values()))


def _is_of_product(target: str | None) -> bool:
    return (target or "").startswith(OF_PRODUCT)


def product_in(label: str) -> str:
    """Return a header without its unit: "Diesel" for "Diesel (L)" or "Litres of diesel"."""
    words = re.findall(r"[^\W_]+", label)
    if (unit := LITRES.unit_in(label)) and len(words) > 1:
        while label and squash(label) and unit:
            unit, label = unit.removesuffix(squash(label[-1])), label[:-1]
        label = label.rstrip(" _-,([（").removesuffix(" in")
    return re.sub(r"(?i)^(litres|liters|qty|volume)[ _]+(of )?", "", label)


def _looks_like_a_product(name: str, table: Table, index: int) -> bool:
    words = {squash(word) for word in re.findall(r"[^\W_]+", plain_text(name))}
    if not words or words & NOT_PRODUCTS or squash(name) in NOT_PRODUCTS:
        return False
    if FUEL.search(squash(name)):
        return True
    numbers = [written(cell) for cell in table.examples(index, 50)]
    volumes = [
        max(number.values.values())
        for number in numbers
        if number.values and (not number.unit or number.unit in common.LITRE_UNITS)
    ]
    return len(volumes) * 2 >= len(numbers) > 0 and min(volumes) <= LITRES.high


def _with_dash_as_zero(row: Row, index: int) -> Row:
    if cell_at(row, index) in ("-", "–", "—"):
        return [*row[:index], 0.0, *row[index + 1 :]]
    return row


def _spell_alike(products: list[str | None]) -> None:
    """Give DIESEL and Diesel. the spelling that the file uses most."""
    counts = Counter(filter(None, products))
    keys = {name: plain_text(name).rstrip(".") for name in counts}
    commonest = {keys[name]: name for name, _ in reversed(counts.most_common())}
    products[:] = [commonest[keys[name]] if name else None for name in products]


def _lengthen(records: Records) -> None:
    """Turn a column for each product into a row for each."""
    names = [name for name in records.columns if _is_of_product(name)]
    wide = [(name.removeprefix(OF_PRODUCT), records.columns.pop(name)) for name in names]
    cells = [
        (position, product, volumes[position])
        for position in range(len(records.lines))
        for product, volumes in (wide[:1] if position in records.problems else wide)
        if volumes[position] or position in records.problems
    ]
    records.select([position for position, _, _ in cells])
    records.columns = {
        "station": records.columns["station"],
        "product": [product for _, product, _ in cells],
        "litres": [volume for _, _, volume in cells],
    } | records.columns
