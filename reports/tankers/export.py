from typing import Any

from reports.pages import Table
from reports.tankers.columns import DAYS, HOURS, WORK
from reports.tankers.report import TankerReport
from reports.tankers.use import Use

COLUMNS = (*DAYS, *HOURS, *WORK)
NOTES: Table = (
    ["Column", "Holds"],
    [
        ["Used", "Days on which an approved plan gave it a trip."],
        ["Idle", "Days on which an approved plan could have used it, and did not."],
        [
            "Off the road",
            "Other days that are entered as time off the road, or lost to a breakdown.",
        ],
        ["No plan", "The remaining days: its depot had no plan, or it was not in the fleet."],
        ["Driving to Breaks", "Planned hours on duty, over both shifts."],
        ["Fill rate", "Litres ÷ its capacity, counted once for each trip."],
        ["Cost", "All its planned costs. What it costs to own is not among them."],
    ],
)


def tanker_tables(report: TankerReport) -> dict[str, Table]:
    currency = report.scope.currency
    names = [column.heading(currency) for column in COLUMNS]

    def figures(use: Use) -> list[Any]:
        return [column.rounded(use) for column in COLUMNS]

    rows = [
        [tanker.code, tanker.name, depot and depot.code, *figures(use)]
        for tanker, depot, use in report.lines
    ]
    peaks = [[peak.depot.code, *peak[1:]] for peak in report.peaks]
    return {
        "Tankers": (["Tanker", "Name", "Depot", *names], rows),
        "Total": (names, [figures(report.total)]),
        "Busiest days": (
            ["Depot", "Most tankers out", "Of", "Last such day", "Such days", "Days planned"],
            peaks,
        ),
        "Notes": NOTES,
    }
