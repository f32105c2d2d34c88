"""A report as spreadsheet tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from portal.figures import Number
from reports.history.report import Line, Report
from reports.history.totals import DELIVERED, FAILED, SHORT, TANKER_MEASURES, Measure, Totals
from reports.pages import Table

# Released columns keep their names and places, so the planned litres are still "Delivered".
RELEASED_NAMES = {"litres": "Delivered", "cost_per_1000_litres": "Cost per 1,000 L"}
PLANNED_LITRES = Measure("litres", "Planned", "L", 0)
RECORDED_COLUMNS = (
    Measure("stops", "Planned stops", "", 0),
    Measure("recorded_stops", "Stops with a record", "", 0),
    Measure("due_litres", "Planned for recorded stops", "L", 0, needs_records=True),
    replace(DELIVERED, label="Recorded as delivered"),
    replace(SHORT, label="Recorded as short"),
    replace(FAILED, label="Failed stops"),
)
NOTES: Table = (
    ["Columns", "Hold"],
    [
        ["Cost to Unserved", "The approved plans' figures."],
        ["Delivered (L)", "Planned litres, the same as Planned (L)."],
        ["Recorded as delivered (L)", "What was reported, at the stops with a record."],
        ["Recorded as short (L)", "What those same stops lacked of their plan."],
    ],
)


def report_tables(report: Report) -> dict[str, Table]:
    def table(
        lines: Sequence[Line],
        columns: list[str],
        cells: Callable[[Any], list[Any]],
        measures: Sequence[Measure] = report.measures,
        compared: bool = True,
    ) -> Table:
        sides = {"totals": "", "previous": "Previous: "} if compared else {"totals": ""}
        released = [replace(m, label=RELEASED_NAMES.get(m.key, m.label)) for m in measures]
        figures = [
            (side, measure)
            for group in (released, (PLANNED_LITRES, *RECORDED_COLUMNS))
            for side in sides
            for measure in group
        ]
        names = [sides[side] + m.heading(report.currency) for side, m in figures]
        rows = [
            [*cells(line.subject), *(figure(m, getattr(line, side)) for side, m in figures)]
            for line in lines
        ]
        return [*columns, *names], rows

    def figure(measure: Measure, totals: Totals) -> Number:
        is_known = report.has_records or measure not in RECORDED_COLUMNS
        return measure.rounded(totals) if is_known else None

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
