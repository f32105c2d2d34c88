"""What the waterfall's page shows, and the addresses that keep both periods."""

from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from portal.figures import litres, money
from reports.causes.names import TITLES
from reports.causes.report import ChangeReport, Total
from reports.causes.waterfall import waterfall
from reports.causes.wording import explanation
from reports.pages import address
from reports.periods import ONE_DAY, Period, add_months
from reports.quantities import signed


class Step(NamedTuple):
    title: str
    note: str
    amount: str
    per_1000_litres: str
    kind: str
    url: str


def link(report: ChangeReport, route: str, *args: Any, **changes: Any) -> str:
    """The usual second period stays out of the address, so that it follows the first."""
    against = report.before.period
    chosen = {} if against == report.after.period.previous else _against(against)
    return address(route, report.scope, *args, **chosen | changes)


def _against(period: Period) -> dict[str, Any]:
    return {"against_start": period.start, "against_end": period.end}


def direction(amount: Decimal) -> str:
    return "dearer" if amount > 0 else "cheaper" if amount < 0 else "level"


def year_before(period: Period) -> Period:
    """The same months, or else the same weekdays."""
    if period.whole_months:
        return Period(
            add_months(period.start, -12), add_months(period.end + ONE_DAY, -12) - ONE_DAY
        )
    return Period(period.start - timedelta(weeks=52), period.end - timedelta(weeks=52))


def comparisons(report: ChangeReport) -> list[tuple[str, str, bool]]:
    period, against, scope = report.after.period, report.before.period, report.scope
    last_year = year_before(period)
    swapped = {"start": against.start, "end": against.end} | _against(period)
    return [
        ("The period before", address("report-change", scope), against == period.previous),
        (
            "A year before",
            link(report, "report-change", **_against(last_year)),
            against == last_year,
        ),
        ("Swap", link(report, "report-change", **swapped), False),
    ]


def chart(report: ChangeReport, per_litre: bool) -> dict[str, Any]:
    """Drawn `per_litre`, a large change in volume no longer dwarfs the other causes."""
    per_litre = per_litre and report.bridge.comparable

    def total(of: Total, remark: str = "") -> Step:
        url = address("history", of.side.scope)
        note = f"{litres(of.side.work.litres)} planned.{remark}"
        return Step(str(of.period), note, money(of.cost), money(of.per_1000_litres), "total", url)

    bars = report.bars.values()
    causes = [
        Step(
            TITLES[bar.cause],
            explanation(report, bar.cause),
            signed(bar.amount),
            signed(bar.per_1000_litres),
            direction(bar.amount),
            link(report, "report-change-cause", bar.cause),
        )
        for bar in bars
    ]
    first = report.before.per_1000_litres if per_litre else report.before.cost
    moves = [bar.per_1000_litres if per_litre else bar.amount for bar in bars]
    spans, is_cut = waterfall(float(first or 0), [float(move or 0) for move in moves])
    in_all = f" The change is {signed(report.change)} in all."
    steps = [total(report.before), *causes, total(report.after, in_all)]
    return {"steps": list(zip(steps, spans, strict=True)), "is_cut": is_cut, "per_litre": per_litre}
