"""The report as spreadsheet tables. What is unknown says so, since an empty cell adds up as 0."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from reports.delivered.listing import ListedStop
from reports.delivered.report import Delivered, Line
from reports.delivered.stops import SELECTIONS
from reports.models import RunOut
from reports.pages import Table

UNKNOWN = "unknown"
COLUMNS = {
    "planned_stops": "Planned stops",
    "recorded_stops": "Stops with a record",
    "unrecorded_stops": "Stops with no record",
    "planned_litres": "Planned (L)",
    "due_litres": "Planned for recorded stops (L)",
    "delivered_litres": "Delivered (L)",
    "short_litres": "Short of plan (L)",
    "on_time_percent": "On time (%)",
    "judged_stops": "Stops that the share rests on",
    "on_time_stops": "On time",
    "after_window_stops": SELECTIONS["after_window"].title,
    "behind_plan_stops": SELECTIONS["behind_plan"].title,
    "early_stops": SELECTIONS["early"].title,
    "failed_stops": "Failed",
    "untimed_stops": "Delivered, with no real time",
    "short_stops": "Delivered short",
    "retains": "Retains",
    "retained_litres": "Retained (L)",
}
STOP_COLUMNS = {
    "planned_litres": "Planned (L)",
    "litres": "Delivered (L)",
    "short_litres": "Short of plan (L)",
    "planned_at": "Planned to begin",
    "began_at": "Began",
    "reported_at": "Ended",
    "minutes_behind_plan": "Behind plan (min)",
    "minutes_off_window": "Past the window (min)",
}


def _known(value: Any) -> Any:
    return UNKNOWN if value is None else round(value, 1) if isinstance(value, float) else value


def report_tables(report: Delivered) -> dict[str, Table]:
    with_tanks = COLUMNS | ({"run_outs": "Run-outs"} if report.has_tanks else {})

    def dated(lines: Sequence[Line]) -> Table:
        return _table(lines, ["From", "To"], lambda part: [part.start, part.end], with_tanks)

    def coded(lines: Sequence[Line], subject: str, columns: dict[str, str]) -> Table:
        return _table(lines, [subject, "Name"], lambda row: [row.code, row.name], columns)

    tables: dict[str, Table] = {
        "Total": dated([report.overall]),
        "Periods": dated(report.by_period),
        "Stations": coded(report.by_station, "Station", with_tanks),
        "Tankers": coded(report.by_tanker, "Tanker", COLUMNS),
        "Causes": (
            ["Cause", "Failed", "Delivered short", "Short of plan (L)"],
            [line[1:] for line in report.by_cause],
        ),
        "Unloading times": _suggestions(report),
    }
    if report.has_tanks:
        tables["Run-outs"] = run_outs_table(report.run_outs.listed())
    return tables | {"Notes": _notes(report)}


def _table(
    lines: Sequence[Line],
    names: list[str],
    cells: Callable[[Any], list[Any]],
    columns: dict[str, str],
) -> Table:
    return [*names, *columns.values()], [
        [*cells(subject), *(_known(getattr(figures, name)) for name in columns)]
        for subject, figures in lines
    ]


def _suggestions(report: Delivered) -> Table:
    header = ["Station", "Name", "Setting (min)", "Suggested (min)", "Visits timed"]
    header += ["On that side of the setting", "Middle half from", "Middle half to", "Timed by"]
    return header, [
        [s.station.code, s.station.name, s.station.service_minutes, *s.evidence[:5], s.method]
        for s in report.suggestions
    ]


def run_outs_table(run_outs: Iterable[RunOut]) -> Table:
    return ["Station", "Name", "Product", "First read at its heel", "Next read with fuel"], [
        [row.station.code, row.station.name, row.product.code, *map(_known, row.local_times)]
        for row in run_outs
    ]


def stops_table(stops: Iterable[ListedStop]) -> Table:
    header = ["Date", "Station", "Name", "Tanker", "Timing", "Cause", *STOP_COLUMNS.values()]
    return header, [
        [
            stop.date,
            stop.station.code,
            stop.station.name,
            stop.tanker_label,
            stop.timing_label,
            stop.cause_label,
            *(_known(getattr(stop, name)) for name in STOP_COLUMNS),
        ]
        for stop in stops
    ]


def _notes(report: Delivered) -> Table:
    on_time = (
        f"Unloading began in the order's window, and at most {report.tolerance} minutes after the "
        "planned time. A failed stop is not on time."
    )
    return ["Term", "Means"], [
        [UNKNOWN, "Nothing was recorded or read that could say. It is not 0, and not on time."],
        ["On time", on_time],
        ["No real time", "Confirmed as planned, or entered later with the time as expected."],
        ["Retain", "Fuel that came back because the tank was full."],
        ["Unloading times", f"From the visits of {report.unloading.period}."],
    ]
