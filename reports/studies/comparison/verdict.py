"""A what-if's figures in sentences that leave nothing out."""

from portal.figures import grouped
from reports.studies.comparison.figures import Figure, Figures
from reports.studies.comparison.finding import Finding, Question, finding_of
from reports.studies.noise import ROUNDING

NO_LOSS = (
    "This is no loss, since the baseline's plans are still possible: the search found none better."
)


def verdict_of(subject: str, figures: Figures, currency: str, question: Question) -> str:
    """`subject` is like "Without tanker E6, these 14 days"."""
    cost, unserved = figures.cost, figures.unserved_litres
    go_together = not cost.is_noise and cost.difference * unserved.difference > 0
    joint = "but" if unserved.difference and not go_together else "and"
    sentences = [f"{subject} would have cost {_gap(cost, currency)}, {joint} {_service(figures)}."]
    carries_the_same = not (question.changes_volume or unserved.difference)
    if carries_the_same and not (cost.is_noise or figures.fuel_price.is_noise):
        fuel = figures.fuel_price.difference
        sentences.append(
            f"That is {_money(fuel, currency)} for the fuel itself, "
            f"and {_money(cost.difference - fuel, currency)} for delivering it."
        )
    if question.changes_volume and (rate := figures.cost_per_1000_litres):
        sentences.append(f"Each 1,000 L would have cost {_gap(rate, currency)}.")
    if later := figures.forgone.difference:
        worth = _money(later, currency)
        sentences.append(f"Top-ups and optional orders worth {worth} would be left for later.")
        if not question.changes_volume:
            sentences.append(f"Counting them, it is {_gap(figures.cost_with_forgone, currency)}.")
    if finding_of(figures, question) == Finding.NO_GAIN:
        sentences.append(NO_LOSS)
    return " ".join(sentences)


def _amount(value: float) -> str:
    """Return a size with no sign, and with decimals only while they matter."""
    return grouped(max(abs(value), 0.01), 2 if abs(value) < 10 else 0)


def _money(gap: float, currency: str) -> str:
    if abs(gap) <= ROUNDING:
        return "the same"
    return f"{_amount(gap)} {currency} {_more_or_less(gap)}"


def _more_or_less(value: float) -> str:
    return "more" if value > 0 else "less"


def _gap(figure: Figure, currency: str) -> str:
    text = _money(figure.difference, currency)
    if not figure.difference:
        return text
    if figure.is_noise:
        return f"about the same ({text}, within the noise of ±{_amount(figure.margin)})"
    if figure.percent is not None:
        share = abs(figure.percent)
        text += " (under 0.1%)" if share < 0.05 else f" ({grouped(share, 1)}%)"
    if not figure.margin:
        return f"{text} in every run"
    return f"{text}, which is beyond the noise of ±{_amount(figure.margin)}"


def _service(figures: Figures) -> str:
    unserved, later = figures.unserved_litres, figures.forgone
    if not unserved.changed:
        orders = "every required order" if later.changed else "every order"
        if not unserved.baseline:
            return f"{orders} would still be served"
        return f"{orders} would be served, where the baseline leaves {_litres(unserved.baseline)}"
    if not unserved.difference:
        return f"{_litres(unserved.changed)} would go unserved, as in the baseline"
    gap = f"{_litres(unserved.difference)} {_more_or_less(unserved.difference)}"
    doubt = f" (within the noise of ±{_litres(unserved.margin)})" if unserved.is_noise else ""
    return f"{gap} would go unserved{doubt}"


def _litres(value: float) -> str:
    return f"{grouped(abs(value))} L"
