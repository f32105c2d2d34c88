from imports.formats import common, order_words
from imports.formats.base import drop_repeats, require
from imports.formats.order_rivals import numbers_lines
from imports.formats.stated_units import VOLUME, is_a_unit
from sheets.cells.numbers import written
from sheets.cells.words import Code, yes_or_no
from sheets.columns import Column, Schema
from sheets.errors import quoted
from sheets.records import Records
from sheets.table import Table, Targets
from stock.sheets import volumes
from stock.sheets.common import STATION, TANK, TANK_WORDS, UNIT, TankSheet
from stock.sheets.volumes import Share

SMALL_TANK = 1000  # litres; in a larger one, a safe fill of 95 is a percentage
BESIDE_CAPACITY = ("safe_fill", "heel", "daily_litres", "min_drop_litres")


class Tanks(TankSheet):
    name = "tanks"
    titles = TANK_WORDS
    measured = dict.fromkeys(("capacity", *BESIDE_CAPACITY), VOLUME)
    schema = Schema(
        [
            STATION,
            TANK,
            Column(
                "product",
                Code(200),
                "The product's code or name",
                f"{order_words.PRODUCT_WORDS}, contents, inhalt",
                required=True,
            ),
            Column(
                "capacity",
                volumes.CAPACITY,
                "The litres that the tank holds when full",
                "size, kapazität, fassungsvermögen, nennvolumen, tankvolumen, tankgröße, "
                "capacidad, capacité, contenance, capacità, capacidade, capaciteit, inhoud, "
                "pojemność, kapasite, kapasitas, dung tích, вместимость, ёмкость, ความจุ, 容量, "
                "容积, 罐容, 용량, volume, volumen, объем, litres, liters",
                required=True,
                around="nominal, gross, total, max, full, shell, nominale",
            ),
            Column(
                "safe_fill",
                volumes.SAFE_FILL,
                "The most that it may hold, in litres or like 95%. Empty is 95%",
                "safe fill, safe fill level, sfl, safe working capacity, swc, safe capacity, "
                "working capacity, max fill, fill limit, max level, max volume, max, füllgrenze, "
                "max füllmenge, max füllstand, füllgrad, llenado máximo, llenado seguro, "
                "capacidad segura, nivel máximo, remplissage max, niveau max, livello massimo, "
                "enchimento máximo, vulgrens, 安全容量",
                around="level, limit, capacity, volume, pct, percent, percentage, safe",
            ),
            Column(
                "heel",
                volumes.HEEL,
                "The litres that the pumps cannot draw",
                "dead stock, unpumpable, unusable, bottoms, dead volume, min level, minimum level, "
                "min, minimum, totbestand, sumpf, restmenge, fondo, fondaje, volumen muerto, "
                "stock muerto, nivel mínimo, talon, impompable, stock mort, fondame, lastro, "
                "dode voorraad, мертвый остаток, 罐底量",
                around="level, volume, stock, pct, percent, percentage",
            ),
            Column(
                "daily_litres",
                volumes.LITRES,
                "The litres sold on a usual day, for the forecast to start from",
                "daily sales, sales per day, litres per day, liters per day, daily liters, "
                "daily usage, daily use, daily consumption, daily throughput, daily volume, "
                "tagesabsatz, tagesverbrauch, venta diaria, ventas diarias, consumo diario, "
                "ventes par jour, ventes journalières, vendite giornaliere, dagverkoop, 日销量",
                around="average, avg, mean, usual, typical, est, estimated",
            ),
            Column(
                "min_drop_litres",
                volumes.LITRES,
                "The least litres worth a top-up",
                "min drop, minimum drop, least drop, min delivery, minimum delivery, "
                "mindestliefermenge, mindestmenge, entrega mínima, livraison minimale",
                around="size, volume, qty",
            ),
            Column("retired", yes_or_no(), "Out of use: yes or no", "inactive, archived"),
            UNIT,
        ],
        subject=TANK_WORDS,
        is_unit=is_a_unit,
    )

    def doubt(self, table: Table, index: int, name: str, products: frozenset[str]) -> int | None:
        return int(name == "product" and numbers_lines(table, index))

    def find_units(self, table: Table, targets: Targets) -> None:
        """Beside "Capacity (m3)", a safe fill of 19 is in cubic metres too."""
        super().find_units(table, targets)
        capacity = table.labels[targets.index("capacity")]
        if volumes.LITRES.units.get(unit := volumes.LITRES.unit_in(capacity), 1) == 1:
            return
        for index, label in enumerate(table.labels):
            is_bare = not (table.units.get(index) or volumes.LITRES.unit_in(label))
            if targets[index] in BESIDE_CAPACITY and is_bare and not _holds_shares(table, index):
                table.units[index] = unit
                table.notes.append(f"{quoted(label)} is in {unit}, as {quoted(capacity)} is.")

    def finish(self, records: Records) -> None:
        columns = records.columns
        for name in ("product", "capacity"):
            require(records, name)
        for name in ("safe_fill", "heel"):
            _shares_to_litres(records, name)
        for position in list(records.sound()):
            row = records.row(position)
            if (row.get("safe_fill") or 0) > row["capacity"]:
                records.refuse(position, "The safe fill is more than the capacity.")
            elif (row.get("heel") or 0) >= (row.get("safe_fill") or row["capacity"]):
                records.refuse(position, "The heel must be under the safe fill.")
        common.note_tiny_volumes(records, columns["capacity"])
        stations, tanks = columns["station"], columns["tank"]
        drop_repeats(records, lambda at: (stations[at].lower(), tanks[at].lower()), "tank")


def _holds_shares(table: Table, index: int) -> bool:
    texts = [table.labels[index], *map(str, table.examples(index, 20))]
    if any(map(volumes.PERCENT.search, texts)):
        return True
    figures = [min(written(cell).values.values(), default=0) for cell in table.examples(index, 20)]
    return all(each in (85, 90, 95, 97, 98, 0.85, 0.9, 0.95, 0.97, 0.98) for each in figures)


def _shares_to_litres(records: Records, name: str) -> None:
    values, is_noted = records.columns.get(name, []), False
    for position, value in enumerate(values):
        if isinstance(value, Share):
            capacity = records.columns["capacity"][position] or 0
            if value.or_litres is not None and capacity < SMALL_TANK:
                values[position] = value.or_litres
            else:
                values[position], is_noted = int(capacity * value.percent / 100 + 1e-6), True
            if name == "safe_fill" and capacity and not values[position]:
                records.refuse(position, "The safe fill is nothing.")
    if is_noted:
        records.notes.append(f"Percentages under {name} are read as parts of the capacity.")
