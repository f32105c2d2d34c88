"""A report as spreadsheet tables."""

from collections.abc import Callable, Sequence
from typing import Any

from reports.history.report import Line, Report
from reports.history.totals import TANKER_MEASURES, Measure

Table = tuple[list[str], list[list[Any]]]


def unit_of(measure: Measure, currency: str) -> str:
    return currency if measure.unit == "money" else measure.unit


def report_tables(report: Report, currency: str) -> dict[str, Table]:
    def table(
        lines: Sequence[Line],
        columns: list[str],
        cells: Callable[[Any], list[Any]],
        measures: Sequence[Measure] = report.measures,
        compared: bool = True,
    ) -> Table:
        names = [f"{m.label} ({unit_of(m, currency)})".removesuffix(" ()") for m in measures]
        sides = ("totals", "previous") if compared else ("totals",)
        rows = [
            [*cells(line.subject), *(m.rounded(getattr(line, s)) for s in sides for m in measures)]
            for line in lines
        ]
        return [*columns, *names, *(f"Previous: {name}" for name in names if compared)], rows

    def dates(period: Any) -> list[Any]:
        return [period.start, period.end]

    def coded(row: Any) -> list[Any]:
        return [row.code, row.name]

    return {
        "Periods": table(report.by_period, ["From", "To"], dates),
        "Depots": table(report.by_depot, ["Depot", "Name"], coded),
        "Tankers": table(report.by_tanker, ["Tanker", "Name"], coded, TANKER_MEASURES),
        "Plans": table(report.by_plan, ["Plan", "Date"], list, compared=False),
        "Total": table([report.overall], ["From", "To"], dates),
    }
