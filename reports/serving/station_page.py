"""One station's figures, laid out for its page."""

from typing import Any

from portal.figures import grouped, money
from reports.ledger.sums import as_money
from reports.quantities import signed
from reports.serving.bands import band_of
from reports.serving.figures import FIGURES, PARTS, Figure
from reports.serving.page import Card, volume
from reports.serving.ranking import Line, Ranking
from reports.serving.reasons import MAIN_CAUSES, OTHER_CAUSES, Reason
from reports.serving.what_if import Question, questions_about


class StationPage:
    def __init__(self, ranking: Ranking, line: Line) -> None:
        self.ranking, self.line, self.served = ranking, line, line.served
        self.currency = ranking.scope.currency
        self.band = band_of(line.served)
        self.causes = {reason.code for reason in line.reasons}
        self.is_otherwise_dear = not any(cause.code in self.causes for cause in MAIN_CAUSES)

    def cards(self) -> list[Card]:
        served, currency = self.served, self.currency
        usual, among = f"usual: {money(served.usual_rate)}", f"of {len(self.ranking.lines):,}"
        return [
            Card("Per 1,000 L", money(served.rate), currency, usual),
            Card("Above usual", signed(served.above_usual, 0), currency, "for the same litres"),
            Card("Planned cost", money(served.cost), currency, volume(served)),
            Card("Rank", grouped(self.line.rank), among, "1 is the dearest per 1,000 L"),
        ]

    def verdict(self) -> str:
        percent = self.served.percent_above or 0
        if not percent:
            return "It costs what is usual for its depot"
        words = f"It costs {abs(percent):,}% {'more' if percent > 0 else 'less'} than is usual"
        is_slight = percent > 0 and not self.line.is_dear
        return f"{words} for its depot{', which is too little to call dear' if is_slight else ''}"

    def reasons(self) -> list[tuple[Reason, Question | None]]:
        questions = questions_about(self.line, self.ranking.scope)
        return [(reason, questions.get(reason.code)) for reason in self.line.reasons]

    def comparisons(self) -> list[dict[str, Any]]:
        blamed = {c.figure for c in (*MAIN_CAUSES, *OTHER_CAUSES) if c.code in self.causes}
        return [
            {
                "label": figure.label,
                "unit": figure.unit_in(self.currency),
                "own": figure.written(self.served.own(figure)),
                "usual": figure.written(self.served.usual(figure)),
                "blamed": figure in blamed,
            }
            for figure in self._in_use(FIGURES)
        ]

    def parts(self) -> list[dict[str, Any]]:
        pairs = {
            part: (self.served.own(part) or 0, self.served.usual(part) or 0)
            for part in self._in_use(PARTS)
        }
        longest = max((max(pair) for pair in pairs.values()), default=0)
        return [
            {
                "label": part.label,
                "cost": as_money(self.served.sums[part.top]),
                "own": money(own),
                "usual": money(usual),
                "own_width": round(100 * own / longest),
                "usual_width": round(100 * usual / longest),
            }
            for part, (own, usual) in pairs.items()
        ]

    def _in_use(self, figures: tuple[Figure, ...]) -> list[Figure]:
        return [each for each in figures if self.served.own(each) or self.served.usual(each)]
