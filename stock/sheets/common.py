"""What sheets of tanks and of readings share."""

from typing import ClassVar

from imports.formats import common, order_words
from imports.formats.base import Format
from imports.formats.stated_units import UNIT_HEADERS
from sheets.cells.words import Code, Text
from sheets.columns import Column
from sheets.grid import Row, cell_at, filled, with_cell
from sheets.table import Table, Targets

TANK_WORDS = (
    "tank, tanks, tanque, tanques, cuve, cuves, serbatoio, serbatoi, cisterna, behälter, zbiornik, "
    "nádrž, tangki, bồn, резервуар, ถัง, 油罐, タンク, 탱크"
)
STATION = Column(
    "station",
    Code(200),
    "The station's code or name. Left empty, it is the one above",
    order_words.STATIONS,
    required=True,
    around="customer, party, code, id, no, name",
)
TANK = Column(
    "tank",
    common.CODE,
    "The tank's number at its station",
    "tank no, tank id, tank code, tanknummer, tank nr, no tanque, no cuve, nr zbiornika, "
    f"номер резервуара, หมายเลขถัง, ถังที่, 罐号, {TANK_WORDS}, tank ref, tank name, depósito, "
    "réservoir, probe",
    required=True,
    around=f"{common.CODE_WORDS}, {common.NUMBER_WORDS}, n, code, storage, fuel",
)
UNIT = Column("unit", Text(40), "What the volumes are in, such as m3", UNIT_HEADERS, several=True)


class TankSheet(Format):
    keys = ("station", "tank")
    unit_column = "unit"
    # What is often written once for all of a station's tanks, or merged down over them.
    carried_down: ClassVar[tuple[str, ...]] = ("station",)

    def find_units(self, table: Table, targets: Targets) -> None:
        self._carry_down(table, targets)
        super().find_units(table, targets)

    def _carry_down(self, table: Table, targets: Targets) -> None:
        carried = [targets.index(name) for name in self.carried_down if name in targets]
        station, tank = targets.index("station"), targets.index("tank")
        headings, count = set(), 0
        above: Row = ()
        for position, row in enumerate(table.rows):
            if above and cell_at(row, station) == "" and cell_at(row, tank) != "":
                if len(filled(above)) <= len(carried) and cell_at(above, tank) == "":
                    headings.add(position - 1)  # the station had a row to itself
                for index in carried:
                    if cell_at(row, index) == "":
                        padded = [*row, *[""] * (index + 1 - len(row))]
                        row = with_cell(padded, index, cell_at(above, index))
                table.rows[position], count = row, count + 1
            above = row
        if count:
            table.notes.append(f"A row with no station is of the one above: {count:,} in all.")
        if headings:
            table.lines = [line for at, line in enumerate(table.lines) if at not in headings]
            table.rows = [row for at, row in enumerate(table.rows) if at not in headings]
