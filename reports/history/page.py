"""A report, laid out for its page and charts."""

from collections.abc import Sequence
from functools import cached_property
from html import escape
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.safestring import mark_safe

from planning.models import Plan
from portal.figures import grouped, litres
from reports.history.report import Line, Report
from reports.history.totals import DELIVERED, FAILED, RECORDED, SHORT, TANKER_MEASURES, Measure
from reports.pages import query_string
from reports.periods import Grain, Period
from reports.quantities import signed

PLANS_SHOWN = 40


class HistoryPage:
    def __init__(self, report: Report) -> None:
        self.report, self.currency = report, report.currency
        self.path = reverse("history")

    def link(self, period: Period | None = None, **changes: Any) -> str:
        """This page's address with some filters changed."""
        report = self.report
        own = {"by": report.grain, "tanker": report.tanker and report.tanker.pk}
        return self.path + query_string(report.scope(period or report.period), **own | changes)

    @cached_property
    def _period_links(self) -> list[str]:
        return [self.link(line.subject, by=Grain.DAY) for line in self.report.by_period]

    def cards(self) -> list[dict[str, Any]]:
        _, now, before = self.report.overall
        cards = []
        for measure in self.report.measures:
            change = measure.change_percent(now, before)
            leaning = round(change or 0, 1) * measure.better
            cards.append(
                {
                    "key": measure.key,
                    "label": measure.title,
                    "value": measure.shown(now),
                    "unit": measure.unit_in(self.currency),
                    "before": measure.shown(before),
                    "change": signed(change, 1, "%"),
                    "colour": "green" if leaning > 0 else "red" if leaning < 0 else "secondary",
                }
            )
        return cards

    def fact_cards(self) -> list[dict[str, Any]]:
        """None is compared with the previous period, which may have been recorded more or less."""
        now = self.report.overall.totals
        due, share = (
            litres(now.due_litres),
            grouped(100 * now.short_litres / (now.due_litres or 1), 1),
        )
        notes = {
            RECORDED: f"{now.recorded_stops:,} of {now.stops:,} planned",
            DELIVERED: f"of {due} planned for those stops",
            SHORT: f"{share}% of the plan for those stops",
            FAILED: f"of {now.records:,} recorded",
        }
        return [
            {
                "key": m.key,
                "label": m.title,
                "value": m.shown(now),
                "unit": m.unit,
                "note": notes[m],
            }
            for m in (self.report.facts if now.records else ())
        ]

    def records_query(self) -> str:
        """Ask for the deliveries of this period and depot."""
        period, depot = self.report.period, self.report.depot
        where = {"depot": depot.pk} if depot else {}
        return urlencode({"from": period.start, "to": period.end, **where})

    def tables(self) -> list[dict[str, Any]]:
        report = self.report
        periods = [
            (str(line.subject), link, line)
            for line, link in zip(report.by_period, self._period_links, strict=True)
        ]
        depots = [
            (line.subject.label, self.link(depot=line.subject.pk), line) for line in report.by_depot
        ]
        tankers = [
            (line.subject.code, self.link(tanker=line.subject.pk), line)
            for line in report.by_tanker_uncompared
        ]
        return [
            self._table("Plans", "Plan", self._plans(), report.measures),
            self._table("Periods", report.grain.capitalize(), periods[::-1], report.measures),
            self._table("Depots", "Depot", depots, report.measures),
            self._table("Tankers", "Tanker", tankers, TANKER_MEASURES),
        ]

    def _plans(self) -> list[tuple[str, str, Line]]:
        """A plan shared with a depot that the user does not work at is counted, but not linked."""
        lines = self.report.by_plan[:PLANS_SHOWN]
        visible = Plan.objects.visible_to(self.report.user).prefetch_related("depots")
        plans = visible.only("pk").in_bulk([line.subject.pk for line in lines])
        rows = []
        for line in lines:
            plan, day = plans.get(line.subject.pk), Period(line.subject.date, line.subject.date)
            where = plan.depot_names if plan else "shared with another depot"
            rows.append((f"{day} · {where}", plan.get_absolute_url() if plan else "", line))
        return rows

    def _table(
        self,
        name: str,
        subject: str,
        rows: list[tuple[str, str, Line]],
        measures: Sequence[Measure],
    ) -> dict[str, Any]:
        facts = self.report.facts if self.report.overall.totals.records else ()
        columns = (*measures, *facts)
        return {
            "name": name,
            "planned": len(measures),
            "recorded": len(facts),
            "subject": subject,
            "columns": [(m.label, m.unit_in(self.currency)) for m in columns],
            "rows": mark_safe("\n".join(_row(*row, columns) for row in rows)),
            "more": max(0, len(self.report.by_plan) - PLANS_SHOWN) if name == "Plans" else 0,
        }

    def charts(self) -> dict[str, Any]:
        report = self.report
        pattern = "%b %Y" if report.grain == Grain.MONTH else "%d %b"
        return {
            "measures": {
                m.key: {
                    "label": m.title,
                    "unit": m.unit_in(self.currency),
                    "legend": ["Delivered", "All that was planned"]
                    if m == DELIVERED
                    else ["This period", "Previous period"],
                }
                for m in (*report.measures, *report.facts)
            },
            "periods": self._series(report.by_period)
            | {
                "labels": [
                    line.subject.start.strftime(pattern).lstrip("0") for line in report.by_period
                ],
                "links": self._period_links,
            },
            "depots": self._series(report.by_depot)
            | {
                "labels": [line.subject.label for line in report.by_depot],
                "links": [self.link(depot=line.subject.pk) for line in report.by_depot],
            },
        }

    def _series(self, lines: list[Line]) -> dict[str, Any]:
        def points(measure: Measure, side: str) -> list[float | None]:
            values = (measure.rounded(getattr(line, side)) for line in lines)
            return [None if value is None else float(value) for value in values]

        measures = (*self.report.measures, *self.report.facts)
        now, against = ({m.key: points(m, s) for m in measures} for s in ("totals", "previous"))
        if self.report.facts:
            against[DELIVERED.key] = now["litres"]  # so that a day with few records shows as one
        return {"totals": now, "against": against}


def _row(label: str, url: str, line: Line, columns: Sequence[Measure]) -> str:
    """Written here, since a template would take a tenth of a second over two years of days."""
    name = (
        f'<a class="report-name" href="{escape(url)}">{escape(label)}</a>' if url else escape(label)
    )
    cells = "".join(f"<td>{measure.shown(line.totals)}</td>" for measure in columns)
    return f"<tr><td>{name}</td>{cells}</tr>"
