"""The Stock page as spreadsheet tables."""

import datetime
from collections.abc import Iterator, Sequence

from stock.forecasting.minutes import shown_at
from stock.overview.rows import Line, Row, row_of
from stock.overview.survey import Standing, Survey
from stock.overview.week import Week

Table = tuple[list[str], list[list[object]]]

STATION_COLUMNS = ["Station", "Name", "Depot", "Verdict"]
PRODUCT_COLUMNS = [
    *("Product", "Level now (L)", "Safe fill (L)", "Heel (L)", "Daily sales (L)", "Runs out"),
    *("Dry before the first delivery", "Drop (L)", "Fits from", "Coming (L)", "Last read"),
]
WEEK_COLUMNS = [
    *("Date", "Depot", "Sales (L)", "For tanks (L)", "By hand (L)", "Expected (L)"),
    *("Capacity (L)", "Over (L)", "Tankers", "Off the road", "Day off"),
]


def stations_table(survey: Survey, standings: Sequence[Standing]) -> Table:
    rows = [cells for each in standings for cells in _cells(row_of(survey, each))]
    return [*STATION_COLUMNS, *PRODUCT_COLUMNS, "Notes"], rows


def _cells(row: Row) -> Iterator[list[object]]:
    station = row.standing.station
    names = [station.code, station.name, row.depot.code, row.standing.group.label]
    notes = " ".join(filter(None, [row.obstacle, *(note.text for note in row.notes)]))
    products = [_product_cells(row, line) for line in row.lines]
    for cells in products or [[None] * len(PRODUCT_COLUMNS)]:
        yield [*names, *cells, notes]


def _product_cells(row: Row, line: Line) -> list[object]:
    code, outlook = line.stock.product.code, line.outlook
    return [
        *(code, line.level, outlook.safe_fill, outlook.heel, round(row.standing.need.daily[code])),
        *(_moment(line.runs_out), line.runs_dry_first, line.drop, _moment(line.fits_from)),
        *(sum(each.arrival.litres for each in line.coming), _moment(outlook.read_at)),
    ]


def _moment(time: float | None) -> datetime.datetime | None:
    return None if time is None else shown_at(time // 1)


def week_table(week: Week) -> Table:
    rows: list[list[object]] = []
    for day in week.days:
        for each in day.depots:
            figures = each.sales, each.for_tanks, each.by_hand, each.expected, each.capacity
            litres = [
                None if figure is None else round(figure) for figure in (*figures, each.excess)
            ]
            rows.append(
                [day.date, each.depot.code, *litres, each.tankers, each.off_road, each.why_off]
            )
    return WEEK_COLUMNS, rows
