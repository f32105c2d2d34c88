"""A study's workbook: what was asked, what was found, and how."""

from typing import Any

from reports.pages import Table
from reports.studies.comparison.days import Comparison
from reports.studies.comparison.figures import MEASURES, Figure
from reports.studies.fleet.export import fleet_tables
from reports.studies.outcomes import SEEDS
from reports.studies.summary import Summary

SIDES = ("baseline", "changed", "difference", "noise ±", "within the noise")
OF_A_RUN = ("cost", "fuel_price", "forgone", "km", "litres", "trips", "unserved_litres")
METHOD = [
    "Every stored day was planned again as it was (the baseline) and with the change, with the "
    f"same effort and the same {len(SEEDS)} seeds. Each figure is the mean over the seeds.",
    "A difference is the changed figure less the baseline's. Only dates that both finished count.",
    "The noise is a 95% margin for the search's luck, from how the difference varies between "
    "seeds within each day. It says nothing of how other days would turn out.",
    "The approved plans' cost is context only. They were planned with another effort, and may "
    "have been edited or replanned.",
    "Unserved litres are those of required orders. They have no price here, so a plan that "
    "leaves more of them is not a saving.",
    "Costs are running costs. What it costs to own a tanker, refit one or build a terminal is "
    "not in them.",
]


def study_tables(summary: Summary) -> dict[str, Table]:
    tables = {"Study": _about(summary)}
    if ranking := summary.ranking:
        tables |= fleet_tables(ranking)
    elif comparison := summary.comparison:
        tables |= {
            "Totals": _totals(comparison),
            "By day": _by_day(comparison),
            "Every run": _runs(comparison),
            "Method": (["How it was worked out"], [[sentence] for sentence in METHOD]),
        }
    if summary.remarks:
        rows = [[d, each.failed, each.text] for each in summary.remarks for d in each.dates]
        tables["Notes"] = ["Date", "Failed", "Note"], sorted(rows)
    return tables


def _about(summary: Summary) -> Table:
    study, comparison = summary.study, summary.comparison
    rows: list[list[Any]] = [
        ["Finding", comparison and comparison.finding.label],
        ["Verdict", summary.verdict],
        *(["Change", change] for change in summary.changes),
        ["From", study.start],
        ["To", study.end],
        ["Depots", summary.depot_names],
        ["Stored days", len(study.stored_days)],
        ["Days compared", comparison and len(comparison.days)],
        ["Effort", study.get_effort_display()],
        ["Status", study.get_status_display()],
        ["Message", study.message],
        ["Asked by", study.requested_by],
    ]
    return ["Study", summary.title], [row for row in rows if row[1]]


def _sides(figure: Figure | None) -> list[Any]:
    if figure is None:
        return [None] * len(SIDES)
    values = figure.baseline, figure.changed, figure.difference, figure.margin
    return [*(round(value, 2) for value in values), figure.is_noise]


def _totals(comparison: Comparison) -> Table:
    currency, approved = comparison.study.currency, comparison.approved_cost
    rows = [
        [measure.heading(currency), *_sides(getattr(comparison.total, name))]
        for name, measure in comparison.measures.items()
    ]
    if approved is not None:
        rows.append([f"Approved plans' cost, for context ({currency})", round(approved, 2)])
    return ["Figure", *map(str.capitalize, SIDES)], rows


def _by_day(comparison: Comparison) -> Table:
    currency, measures = comparison.study.currency, comparison.measures
    columns = [f"{each.heading(currency)}: {side}" for each in measures.values() for side in SIDES]
    rows = [
        [
            day.date,
            *(value for name in measures for value in _sides(getattr(day.figures, name))),
            day.approved_cost,
        ]
        for day in comparison.days
    ]
    return ["Date", *columns, f"Approved plans' cost ({currency})"], rows


def _runs(comparison: Comparison) -> Table:
    currency = comparison.study.currency
    headings = (MEASURES[name].heading(currency) for name in OF_A_RUN)
    columns = ["Date", "Scenario", "Seed", *headings, "Tankers used"]
    rows = [
        [day.date, side, run["seed"], *map(run.get, OF_A_RUN), ", ".join(run["vehicles"])]
        for day in comparison.days
        for side, planned in (("Baseline", day.baseline), ("Changed", day.changed))
        for run in planned.outcomes
    ]
    return columns, rows
