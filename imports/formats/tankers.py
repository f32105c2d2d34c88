import re
from collections import defaultdict

from imports.formats import common
from imports.formats.base import Format, Targets, Wanted, drop_repeats
from imports.formats.compartments import MOST, Layout
from sheets.cells.numbers import Number, is_number, written
from sheets.cells.times import Span, Time
from sheets.cells.words import Code, Codes, Text, yes_or_no
from sheets.columns import BRACKETED, Column, Schema
from sheets.grid import Cell, plain_text, squash, word_set
from sheets.records import Records
from sheets.table import Table

TANKER_WORDS = (
    "tanker, vehicle, truck, lorry, fleet, vehículo, camión, cisterna, véhicule, citerne, "
    "fahrzeug, lkw, tankwagen, veicolo, autobotte, veículo, caminhão, voertuig, pojazd, araç, "
    "kendaraan, xe, бензовоз, машина, รถ, 车辆, 車両, 차량"
)
PLATE_WORDS = (
    "plate, registration, reg, licence plate, license plate, number plate, matrícula, placa, "
    "kennzeichen, immatriculation, targa, kenteken, plaka, госномер, ทะเบียน, ทะเบียนรถ, 车牌"
)
COMPARTMENT_WORDS = (
    "compartment, compartimentos, compartimento, compartiments, compartiment, compartimenti, "
    "kammern, kammer, scomparti, scomparto, komory, komora, bölmeler, bölme, отсеки, отсек, "
    "секции, секция, ช่อง, ช่องบรรจุ, 仓, 隔仓, chambers, chamber, tanks, tank, pots, pot"
)
STEMS = word_set(f"{COMPARTMENT_WORDS}, comp, cmp, c, m, k, t, capacity, cap") | {""}
NUMBERED = re.compile(r"(\D*?)[ _#.-]*(\d\d?|(?<=[ _])[a-l])(?:[ _]+\D+3?)?")
MONEY = Number(0, 100_000_000, money=True)
KG_UNITS = common.units({"kg, kgs, кг": 1, "t, tonne, tonnes": 1000, "lb, lbs": 0.45359237})


class Tankers(Format):
    name = "tankers"
    keys = ("code",)
    titles = f"{TANKER_WORDS.replace(' xe,', '')}, flota, flotte"
    spans = {
        "shift": ("shift_start", "shift_end"),
        "second_shift": ("second_shift_start", "second_shift_end"),
    }
    schema = Schema(
        [
            Column(
                "code",
                common.CODE,
                "The tanker's own code",
                f"รหัสรถ, {common.CODE_WORDS}, {TANKER_WORDS}, unit, {PLATE_WORDS}, "
                f"{common.NUMBER_WORDS}",
                required=True,
            ),
            Column(
                "compartments",
                Layout(),
                "Litres, front to back: 9000/6000/6000, or a column each",
                f"compartment sizes, compartment litres, compartment capacities, "
                f"{COMPARTMENT_WORDS}, layout",
                required=True,
                several=True,
            ),
            Column("name", Text(200), "Its name or plate", f"{common.NAME_WORDS}, {PLATE_WORDS}"),
            common.DEPOT,
            Column(
                "metered",
                yes_or_no("metered, meter", "unmetered, no meter"),
                "Has a meter: yes or no",
                "meter, has meter, flow meter, contador, medidor, compteur, zähler, счетчик, มิเตอร์",
            ),
            Column(
                "fixed_cost",
                MONEY,
                "Cost for each day used",
                "cost per day, cost per day used, cost/day, daily cost, day cost, fixkosten, "
                "coste fijo, costo fijo, coût fixe, costo fisso, custo fixo",
            ),
            Column(
                "trip_cost",
                MONEY,
                "Cost for each trip",
                "cost per trip, cost/trip, kosten pro tour, coste por viaje, coût par tournée",
            ),
            Column(
                "km_cost",
                MONEY,
                "Cost for each km",
                "cost per km, cost/km, per km, rate per km, kosten pro km, coste por km, "
                "costo por km, custo por km, coût par km, coût/km",
            ),
            Column(
                "hour_cost",
                MONEY,
                "Cost for each hour",
                "cost per hour, cost/hour, cost/h, hourly cost, hourly rate, kosten pro stunde, "
                "coste por hora, coût horaire",
            ),
            Column(
                "max_trips",
                Number(1, 12, whole=True),
                "The most trips in a day",
                "trips a day, trips per day, max trips per day, maximum trips, trips, viajes, "
                "touren",
            ),
            Column(
                "shift_start",
                Time(),
                "When its shift starts",
                "start, start time, shift from, schichtbeginn, inicio, début",
            ),
            Column(
                "shift_end",
                Time(),
                "When its shift ends",
                "end, end time, shift to, schichtende, fin",
            ),
            Column("shift", Span(), "Start and end in one cell", "hours, schicht, turno"),
            Column(
                "max_trip_km",
                Number(1, 100_000, usual=(10, 10_000), units=common.KM_UNITS),
                "Its longest trip",
                "longest trip, max trip, max km, max distance, max trip distance, range",
            ),
            Column(
                "max_payload_kg",
                Number(1, 10_000_000, usual=(500, 200_000), whole=True, units=KG_UNITS),
                "The most weight it carries",
                "payload, max payload, max load, nutzlast, carga útil, charge utile, portata",
            ),
            Column(
                "hours_rule",
                Code(200),
                "The code or name of its drivers' rule",
                "drivers rule, driver rule, drivers hours rule, driving hours rule",
            ),
            Column(
                "wait_cost",
                MONEY,
                "Cost for each hour of waiting",
                "waiting cost, cost per hour of waiting, waiting cost per hour, wait cost per hour",
            ),
            Column(
                "max_duty_minutes",
                Number(30, 1440, whole=True, units=common.MINUTE_UNITS, minutes=True),
                "Its longest duty, in minutes",
                "longest duty, max duty, maximum duty, max duty time, duty limit",
            ),
            Column("second_shift_start", Time(), "When its second shift starts", "2nd shift start"),
            Column("second_shift_end", Time(), "When its second shift ends", "2nd shift end"),
            Column("second_shift", Span(), "Start and end in one cell", "2nd shift"),
            Column(
                "loads_at",
                Codes(),
                "The depots and terminals where it may load; empty for its own",
                "load at, may load at, loading depots, loading terminals, loading points",
            ),
            common.RETIRED,
        ],
        subject=TANKER_WORDS,
    )

    def complete(self, table: Table, targets: Targets, products: frozenset[str]) -> None:
        """Find a column for each compartment: headers that differ in their number alone."""
        families = defaultdict(list)
        for index, label in enumerate(table.labels):
            if targets[index] is None and (numbered := _numbered(label)):
                families[numbered[0]].append(index)
        members = next((families[stem] for stem in families if stem in STEMS), None)
        unknown = [each for each in families.values() if len(each) > 1]
        if not members and "compartments" not in targets and len(unknown) == 1:
            members = unknown[0]
        listed = [index for index, target in enumerate(targets) if target == "compartments"]
        for index in listed:
            examples = table.examples(index, 20)
            if members and all(map(_is_a_count, examples)):
                targets[index] = None
            elif not _numbered(table.labels[index]):
                twin = f"{table.labels[index]} (column "
                members = [at for at, label in enumerate(table.labels) if label.startswith(twin)]
        for index in members or ():
            if targets[index] is None:
                targets[index] = "compartments"

    def wanted(self, table: Table, targets: Targets) -> Wanted:
        wanted = super().wanted(table, targets)
        del wanted["compartments"]
        indexes = [index for index, target in enumerate(targets) if target == "compartments"]
        places = [_numbered(table.labels[index]) for index in indexes]
        if all(places):
            indexes = [index for _, index in sorted(zip(places, indexes, strict=True))]
        return wanted | {f"compartments:{index}": (index, Layout()) for index in indexes}

    def finish(self, records: Records) -> None:
        names = [name for name in records.columns if name.startswith("compartments:")]
        parts = zip(*(records.columns.pop(name) for name in names), strict=True)
        layouts = [tuple(hold for part in row for hold in part or ()) for row in parts]
        codes = records.columns["code"]
        records.columns = {"code": codes, "compartments": layouts} | records.columns
        for position in records.sound():
            if not 1 <= (count := len(layouts[position])) <= MOST:
                cause = f"A tanker has from 1 to {MOST} compartments, and this has {count}."
                records.refuse(position, cause)
        common.note_tiny_volumes(records, (hold.litres for each in layouts for hold in each))
        drop_repeats(records, lambda position: codes[position].lower(), "code")


def _numbered(label: str) -> tuple[str, int] | None:
    """Split a header such as "Tank 2 (L)" into its stem and its number."""
    match = NUMBERED.fullmatch(BRACKETED.sub("", plain_text(label[:60])).strip())
    if not match or re.search(r"product|fuel|grade", label.lower()):
        return None
    return squash(match[1]), int(match[2]) if match[2].isdecimal() else ord(match[2])


def _is_a_count(cell: Cell) -> bool:
    return is_number(cell) and max(written(cell).values.values()) <= MOST
