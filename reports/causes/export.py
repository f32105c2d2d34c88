"""A report as spreadsheet tables."""

from collections.abc import Callable
from typing import Any

from reports.causes import measures
from reports.causes.breakdown import Breakdown, Row
from reports.causes.method.causes import Cause
from reports.causes.method.work import Work
from reports.causes.names import ESTIMATES, MEANINGS, PART_NAMES, TITLES
from reports.causes.report import ChangeReport, Total
from reports.causes.tables import against_label
from reports.causes.wording import cautions, explanation, headline, shown_rates
from reports.names import ELSEWHERE
from reports.pages import Table

ROW_MEASURES = (
    measures.COST,
    measures.LITRES,
    measures.TRIP_KM,
    measures.FILL,
    measures.SHIFT_LITRES,
    measures.WAITING,
    measures.SURCHARGE,
)


def change_tables(report: ChangeReport) -> dict[str, Table]:
    breakdown, currency = Breakdown(report), report.currency

    def behind(rows: list[Row], columns: list[str], cells: Callable[[Any], list[Any]]) -> Table:
        amounts = [f"{title} ({currency})" for title in (*TITLES.values(), "All causes")]
        figures = [
            f"{side}{m.heading(currency)}" for m in ROW_MEASURES for side in ("Against: ", "")
        ]
        return [*columns, *amounts, *figures], [
            [
                *cells(row.subject),
                *row.amounts.values(),
                sum(row.amounts.values()),
                *(_figure(m, work) for m in ROW_MEASURES for work in (row.before, row.after)),
            ]
            for row in rows
        ]

    def named(record: Any) -> list[Any]:
        return [record.code, record.name] if record else ["", ELSEWHERE]

    notes = [headline(report), *cautions(report)]
    notes += [ESTIMATES[name] for name in breakdown.estimated]
    return {
        "Causes": _causes(report),
        "Parts": (
            ["Cause", "Part", f"Amount ({currency})"],
            [
                [TITLES[bar.cause], PART_NAMES[part].title, amount]
                for bar in report.bars.values()
                for part, amount in bar.parts.items()
            ],
        ),
        "Figures": _figures(report),
        "Days": behind(breakdown.days, ["Date", "Against"], lambda m: [m.day, against_label(m)]),
        "Stations": behind(breakdown.stations, ["Station", "Name"], named),
        "Tankers": behind(breakdown.tankers, ["Tanker", "Name"], named),
        "Rates": (
            [
                "Tanker",
                "Rate",
                f"{report.before.period} ({currency})",
                f"{report.after.period} ({currency})",
            ],
            [
                [row.subject.code, PART_NAMES[part].title, round(old, 4), round(new, 4)]
                for row in breakdown.tankers
                for part, old, new in shown_rates(report.rate_changes.get(row.subject.pk, {}))
            ],
        ),
        "Notes": (["Note"], [[note] for note in notes]),
    }


def _figure(measure: measures.Measure, work: Work) -> float | None:
    value = measure.of(work)
    return None if value is None else round(value, 2)


def _causes(report: ChangeReport) -> Table:
    def total(of: Total) -> list[Any]:
        return [f"Cost of {of.period}", of.cost, of.per_1000_litres]

    def step(cause: Cause) -> list[Any]:
        bar = report.bars[cause]
        told = explanation(report, cause)
        return [TITLES[cause], bar.amount, bar.per_1000_litres, told, MEANINGS[cause]]

    currency = report.currency
    header = ["Step", f"Amount ({currency})", f"Per 1,000 L ({currency})", "Figures", "Meaning"]
    return header, [total(report.before), *map(step, Cause), total(report.after)]


def _figures(report: ChangeReport) -> Table:
    rows: list[list[Any]] = [
        [measure.heading(report.currency), *(_figure(measure, side.work) for side in report.sides)]
        for cause in Cause
        for measure in measures.BEHIND[cause]
    ]
    rows.append(["Unserved (L)", *(side.unserved_litres for side in report.sides)])
    return ["Figure", str(report.before.period), str(report.after.period)], rows
