"""What the page shows of a report: its cards, chart and tables, each with a way to the stops."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.utils.dateformat import format as format_date
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from portal.figures import grouped
from reports.delivered.figures import Figures
from reports.delivered.report import USUAL_TOLERANCE, Delivered, Line
from reports.delivered.stops import SELECTIONS
from reports.pages import address
from reports.periods import Grain, Period

STATIONS_SHOWN = 25
RUN_OUTS = "run_outs"


class Column(NamedTuple):
    figure: str
    label: str
    show: str = ""  # the list that it leads to


COLUMNS = (
    Column("planned_stops", "Planned stops"),
    Column("unrecorded_stops", "No record", "unrecorded"),
    Column("planned_litres", "Planned (L)"),
    Column("delivered_litres", "Delivered (L)", "recorded"),
    Column("on_time_percent", "On time", "on_time"),
    Column("late_stops", "Late", "late"),
    Column("failed_stops", "Failed", "failed"),
    Column("short_stops", "Short", "short"),
    Column("retained_litres", "Retained (L)", "retained"),
    Column(RUN_OUTS, "Run-outs", RUN_OUTS),
)
TIMING_ROWS = {
    "on_time": "on_time_stops",
    "after_window": "after_window_stops",
    "behind_plan": "behind_plan_stops",
    "early": "early_stops",
    "failed": "failed_stops",
    "untimed": "untimed_stops",
    "unrecorded": "unrecorded_stops",
}
SERIES = (
    "delivered_litres",
    "short_litres",
    "unrecorded_litres",
    "on_time_stops",
    "late_stops",
    "early_stops",
    "failed_stops",
    "unknown_stops",
)


class Table(NamedTuple):
    name: str
    subject: str
    columns: Sequence[Column]
    rows: list[tuple[str, str, SafeString]]  # a label, its address, and the cells
    more: int = 0


def percent(value: float) -> str:
    """One late stop in thousands must not read as 100%."""
    return f"{value if value == 100 else min(value, 99.9):.1f}%"


class DeliveredPage:
    def __init__(self, report: Delivered, all_stations: bool) -> None:
        self.report, self.total = report, report.overall.figures
        self._most_stations = None if all_stations else STATIONS_SHOWN
        self.stops_url = self._link("report-delivered-stops")
        self.run_outs_url = self._link("report-delivered-run-outs")

    def _link(self, route: str, period: Period | None = None) -> str:
        scope, tolerance = self.report.scope, self.report.tolerance
        period = period or scope.period
        unusual = tolerance != USUAL_TOLERANCE and tolerance
        return address(route, scope, start=period.start, end=period.end, tolerance=unusual)

    @property
    def on_time(self) -> str:
        return (
            ""
            if (share := self.total.on_time_percent) is None
            else percent(share).removesuffix("%")
        )

    @property
    def timing_rows(self) -> Iterator[tuple[str, str, int, str]]:
        """Each has a list's name, its title, its stops, and their share of those judged."""
        for show, figure in TIMING_ROWS.items():
            if count := getattr(self.total, figure):
                is_judged = show not in ("untimed", "unrecorded")
                share = percent(100 * count / self.total.judged_stops) if is_judged else ""
                yield show, SELECTIONS[show].title, count, share

    @property
    def chart(self) -> dict[str, Any]:
        lines = self.report.by_period
        pattern = "M Y" if self.report.grain == Grain.MONTH else "j M"
        return {
            "labels": [format_date(line.subject.start, pattern) for line in lines],
            "titles": [str(line.subject) for line in lines],
            "links": [self._link("report-delivered", line.subject) for line in lines],
            **{name: [getattr(line.figures, name) for line in lines] for name in SERIES},
        }

    @property
    def tables(self) -> list[Table]:
        report, stations = self.report, self.report.by_station[: self._most_stations]
        columns = COLUMNS if report.has_tanks else COLUMNS[:-1]
        by_period = [self._period_row(line, columns) for line in reversed(report.by_period)]
        by_station = [self._named_row(line, columns, "station") for line in stations]
        by_tanker = [self._named_row(line, COLUMNS[:-1], "tanker") for line in report.by_tanker]
        grain, more = str(report.grain).capitalize(), len(report.by_station) - len(stations)
        return [
            Table(f"{grain}s", grain, columns, by_period),
            Table("Stations", "Station", columns, by_station, more),
            Table("Tankers", "Tanker", COLUMNS[:-1], by_tanker),
        ]

    def _period_row(self, line: Line, columns: Sequence[Column]) -> tuple[str, str, SafeString]:
        routes = "report-delivered", "report-delivered-stops", "report-delivered-run-outs"
        own, *lists = (self._link(route, line.subject) for route in routes)
        return str(line.subject), own, _cells(line.figures, columns, *lists)

    def _named_row(
        self, line: Line, columns: Sequence[Column], kind: str
    ) -> tuple[str, str, SafeString]:
        pk, code, name = line.subject
        lists = [f"{url}&{kind}={pk}" for url in (self.stops_url, self.run_outs_url)]
        label = f"{name} ({code})" if name and kind == "station" else code
        return label, lists[0], _cells(line.figures, columns, *lists)


def _cells(figures: Figures, columns: Sequence[Column], stops: str, run_outs: str) -> SafeString:
    """Joined here, since a template would take a tenth of a second over a long table."""
    cells, stops, run_outs = [], escape(stops), escape(run_outs)
    for figure, _, show in columns:
        value = getattr(figures, figure)
        if value is None:
            is_unknown = figures.planned_stops or figures.records or figure == RUN_OUTS
            cells.append('<td class="unknown">unknown</td>' if is_unknown else "<td>–</td>")
            continue
        text, note = grouped(value), ""
        if figure == "on_time_percent":
            text, note = percent(value), f" <small>of {figures.judged_stops:,}</small>"
        if value and show:
            url = run_outs if show == RUN_OUTS else f"{stops}&amp;show={show}"
            text = f'<a href="{url}">{text}</a>'
        cells.append(f"<td>{text}{note}</td>")
    return mark_safe("".join(cells))
