"""A what-if's figures as its page writes and draws them."""

from typing import Any, NamedTuple

from django.utils.dateformat import format as format_date

from portal.figures import grouped
from reports.quantities import Quantity, signed
from reports.studies.comparison.days import ComparedDay, Comparison
from reports.studies.comparison.figures import Figure, Figures
from reports.studies.summary import Summary

CHARTED = ("cost", "km", "unserved_litres")


class Cell(NamedTuple):
    label: str
    unit: str
    baseline: str
    changed: str
    difference: str
    margin: str
    percent: str
    is_real: bool  # more than noise


def _cell(figure: Figure, measure: Quantity, currency: str) -> Cell:
    places, percent = measure.places, figure.percent
    return Cell(
        label=measure.label,
        unit=measure.unit_in(currency),
        baseline=grouped(figure.baseline, places),
        changed=grouped(figure.changed, places),
        difference=signed(figure.difference, places),
        margin=f"±{grouped(figure.margin, places)}" if round(figure.margin, places) else "",
        percent=signed(percent, 1, "%") if percent else "",
        is_real=not figure.is_noise,
    )


def _cells(figures: Figures, measures: dict[str, Quantity], currency: str) -> dict[str, Cell]:
    found = {name: getattr(figures, name) for name in measures}
    return {name: _cell(found[name], measures[name], currency) for name in found if found[name]}


def result_context(summary: Summary) -> dict[str, Any]:
    if not (comparison := summary.comparison):
        return {"ranking": summary.ranking}
    currency, measures = summary.study.currency, comparison.measures
    charted = {name: measures[name] for name in CHARTED}
    totals = _cells(comparison.total, measures, currency)
    cards = [*CHARTED, "cost_per_1000_litres"]
    return {
        "comparison": comparison,
        "totals": totals,
        "cards": [totals[name] for name in cards if name in totals],
        "total_row": [totals[name] for name in CHARTED],
        "rows": [(day, _cells(day.figures, charted, currency).values()) for day in comparison.days],
        "chart": _chart(comparison, charted),
    }


def _chart(comparison: Comparison, measures: dict[str, Quantity]) -> dict[str, Any]:
    days, currency = comparison.days, comparison.study.currency
    return {
        "labels": [format_date(day.date, "D j M") for day in days],
        "measures": {
            name: {
                "label": measure.label,
                "unit": measure.unit_in(currency),
                "days": [_point(day, name) for day in days],
            }
            for name, measure in measures.items()
        },
    }


def _point(day: ComparedDay, name: str) -> dict[str, Any]:
    figure = getattr(day.figures, name)
    return {
        "difference": round(figure.difference, 2),
        "margin": round(figure.margin, 2),
        "isNoise": figure.is_noise,
    }
