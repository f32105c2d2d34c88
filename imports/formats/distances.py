import math
import re
from collections.abc import Collection

from imports.formats import common
from imports.formats.base import Format, Parsed, drop_repeats, require
from sheets.cells.base import CellType, Context, Reader
from sheets.cells.numbers import Number
from sheets.cells.words import Code
from sheets.columns import Column, Schema
from sheets.errors import SheetError, quoted
from sheets.grid import Cell, Grid, Options, cell_at, squash, text_of, word_set
from sheets.limits import MAX_ROWS
from sheets.matrix import Matrix, find_matrix
from sheets.records import Records
from sheets.table import best_header

NO_ROAD = "no road"
NO_ROAD_WORDS = word_set(f"{NO_ROAD}, no route, unreachable")
LONGEST = 100_000
KM = Number(0, LONGEST, usual=(0, 5000), units=common.KM_UNITS)
SITE = Code(200)
FULL_FIT = 6  # the score of a header with the three required columns
TIMES = re.compile(r"\b(min|mins|minutes|times?|duration|hours|seconds)\b", re.IGNORECASE)


class Kilometres(CellType):
    """Reads "no road" as infinity, to tell it from an empty cell."""

    def decimal_marks(self, cells: Collection[Cell]) -> set[str]:
        return KM.decimal_marks(cells)

    def reader(self, cells: Collection[Cell], context: Context) -> Reader:
        read = KM.reader(cells, context)
        closed = {cell for cell in cells if isinstance(cell, str) and squash(cell) in NO_ROAD_WORDS}
        return lambda cell: math.inf if cell in closed else read(cell)


class Distances(Format):
    name = "distances"
    keys = ("from", "to")
    titles = "distan, entfernung, km, matri, road, расстоян, ระยะทาง, 距离"
    most_rows = MAX_ROWS - 100
    schema = Schema(
        [
            Column(
                "from",
                SITE,
                "The code of a depot or a station",
                "origin, source, start, desde, origen, origem, origine, de, départ, von, van, "
                "da, od, nereden, dari, từ, откуда, จาก, ต้นทาง, 起点, 出発地, 출발지",
                required=True,
            ),
            Column(
                "to",
                SITE,
                "The code of another",
                "destination, dest, target, end, hasta, destino, destinazione, vers, arrivée, "
                "nach, ziel, naar, para, do, nereye, ke, đến, куда, ถึง, ปลายทาง, 终点, 目的地, "
                "도착지, a",
                required=True,
            ),
            Column(
                "km",
                Kilometres(),
                "Km by road in that direction, or “no road”",
                "kms, kilometres, kilometers, kilómetros, distance, dist, distancia, distanza, "
                "entfernung, strecke, afstand, odległość, mesafe, jarak, khoảng cách, км, "
                "расстояние, ระยะทาง, 距离, 距離, 거리, miles, metres, meters",
                required=True,
            ),
            Column(
                "minutes",
                Number(0, LONGEST, usual=(0, 6000), units=common.MINUTE_UNITS, minutes=True),
                "Minutes of driving",
                "min, mins, minutos, minuten, minuti, time, duration, tiempo, temps, durée, tempo, "
                "fahrzeit, dauer, zeit, czas, süre, минуты, время, นาที, เวลา, 时间, 時間, hours, "
                "seconds",
            ),
        ],
        subject="code, id, site, station, road, driving, drive, travel",
    )

    def fit(self, grid: Grid, options: Options) -> int:
        return FULL_FIT if self._matrix(grid, options) else super().fit(grid, options)

    def _matrix(self, grid: Grid, options: Options) -> Matrix | None:
        if not grid.rows or best_header(grid, self.schema, options.mapping)[1] >= FULL_FIT:
            return None
        line = options.header_line
        matrix = find_matrix(grid, grid.lines.index(line) if line in grid.lines else None)
        return matrix if matrix and matrix.columns else None

    def read(
        self, grid: Grid, options: Options, products: frozenset[str], parsed: Parsed
    ) -> Records:
        if matrix := self._matrix(grid, options):
            parsed.header_line = matrix.header_line
            records = _read_matrix(matrix, grid, options)
            self.finish(records)
            return records
        return super().read(grid, options, products, parsed)

    def finish(self, records: Records) -> None:
        require(records, "km")
        origins, ends, km = (records.columns[name] for name in ("from", "to", "km"))
        minutes = records.columns.get("minutes")
        numbers: dict[str, int] = {}
        sites = {
            name: numbers.setdefault(name.lower(), len(numbers))
            for name in {*origins, *ends} - {None}
        }
        loops = []
        for position in records.sound():
            origin, end = sites[origins[position]], sites[ends[position]]
            if origin == end and km[position]:
                records.refuse(position, "A distance is between two different sites.")
            elif origin == end:
                loops.append(position)
            elif km[position] == math.inf:
                km[position] = None
                if minutes and minutes[position] is not None:
                    records.refuse(position, "Where there is no road, leave the minutes empty.")
        records.drop(loops)
        origins, ends = records.columns["from"], records.columns["to"]
        drop_repeats(
            records, lambda at: sites[origins[at]] * len(numbers) + sites[ends[at]], "pair"
        )


def _read_matrix(matrix: Matrix, grid: Grid, options: Options) -> Records:
    if TIMES.search(f"{matrix.corner} {grid.title}") and "km" not in matrix.corner.lower():
        raise SheetError(
            f"{quoted(matrix.corner or grid.title)} looks like a matrix of times, and only km are "
            "read from a matrix. To give minutes, use the columns from, to, km and minutes."
        )
    records, kind = Records(columns={"from": [], "to": []}), Kilometres()
    cells: list[Cell] = []
    columns = [(index, name, name.lower()) for index, name in matrix.columns.items()]
    for line, origin, row in matrix.rows:
        own = origin.lower()
        given = [
            (end, cell)
            for index, end, key in columns
            if key != own and (cell := cell_at(row, index)) != ""
        ]
        if grid.separator and any(row[matrix.width :]):
            records.refuse(len(cells), "There are more cells than codes along the top.")
            given = [("", "")]
        elif given and not origin:
            records.refuse(len(cells), "This row has no code.")
            given = [("", "")]
        records.lines += [line] * len(given)
        records.columns["from"] += [origin] * len(given)
        records.columns["to"] += [end for end, _ in given]
        cells += [cell for _, cell in given]
    unit = KM.unit_in(matrix.corner)
    context = Context(unit or "km", options, grid.separator, notes=records.notes)
    records.add("km", cells, kind, context)
    for position, cause in records.problems.items():
        if end := records.columns["to"][position]:
            records.problems[position] = f"To {text_of(end)}, {cause}"
    km = records.columns["km"]
    records.drop(position for position in records.sound() if km[position] is None)
    _mirror_if_half(records)
    return records


def _mirror_if_half(records: Records) -> None:
    """A matrix that gives no pair in both directions means the same both ways."""
    origins, ends, km = (records.columns[name] for name in ("from", "to", "km"))
    seen: set[tuple[str, str]] = set()
    for origin, end, value in zip(origins, ends, km, strict=True):
        if value != 0:
            if (end.lower(), origin.lower()) in seen:
                return
            seen.add((origin.lower(), end.lower()))
    if not seen:
        return
    # The unused half may be filled with zeros.
    records.drop(
        at
        for at in records.sound()
        if not km[at] and (ends[at].lower(), origins[at].lower()) in seen
    )
    count = len(records.lines)
    records.select([*range(count), *records.sound()])
    origins, ends = records.columns["from"], records.columns["to"]
    origins[count:], ends[count:] = ends[count:], origins[count:]
    records.notes.append(
        "The matrix gives each pair once, so the way back is taken to be the same."
    )
