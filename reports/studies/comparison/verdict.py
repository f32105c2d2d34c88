"""What a what-if's figures come to: one finding, and a sentence that leaves nothing out."""

from django.db import models

from portal.figures import grouped
from reports.studies.comparison.figures import Figure, Figures


class Finding(models.TextChoices):
    SAVING = "saving", "A saving"
    DEARER = "dearer", "Dearer"
    WITHIN_NOISE = "within_noise", "Within the noise"
    NO_CHANGE = "no_change", "No change in cost"
    SERVES_LESS = "serves_less", "Leaves more unserved"
    SERVES_MORE = "serves_more", "Leaves less unserved"
    PUTS_OFF = "puts_off", "Leaves more for later"
    BRINGS_FORWARD = "brings_forward", "Leaves less for later"
    CHEAPER_PER_LITRE = "cheaper_per_litre", "Cheaper per litre"
    DEARER_PER_LITRE = "dearer_per_litre", "Dearer per litre"


def finding_of(figures: Figures, *, volume_changed: bool) -> Finding:
    """Any rise in unserved litres rules a saving out, even one within the noise."""
    if figures.unserved_litres.difference > 0:
        return Finding.SERVES_LESS
    if volume_changed and (rate := figures.cost_per_1000_litres):
        return _by_sign(rate, Finding.CHEAPER_PER_LITRE, Finding.DEARER_PER_LITRE)
    if figures.unserved_litres.fell and not figures.cost.fell:
        return Finding.SERVES_MORE
    whole, later = figures.cost_with_forgone, figures.forgone
    cheaper = Finding.PUTS_OFF if later.difference > 0 and not whole.fell else Finding.SAVING
    dearer = Finding.BRINGS_FORWARD if whole.fell else Finding.DEARER
    return _by_sign(figures.cost, cheaper, dearer)


def _by_sign(figure: Figure, lower: Finding, higher: Finding) -> Finding:
    if not figure.difference:
        return Finding.NO_CHANGE
    if figure.is_noise:
        return Finding.WITHIN_NOISE
    return lower if figure.difference < 0 else higher


def verdict_of(subject: str, figures: Figures, currency: str, *, volume_changed: bool) -> str:
    """`subject` is like "Without tanker E6, these 14 days"."""
    cost, unserved = figures.cost, figures.unserved_litres
    joint = "but" if cost.difference * unserved.difference < 0 else "and"
    sentences = [f"{subject} would have cost {_gap(cost, currency)}, {joint} {_service(unserved)}."]
    if volume_changed and (rate := figures.cost_per_1000_litres):
        sentences.append(f"Each 1,000 L would have cost {_gap(rate, currency)}.")
    if later := figures.forgone.difference:
        worth = f"{amount(later)} {currency} {_more_or_less(later)}"
        sentences.append(f"Top-ups and optional orders worth {worth} would be left for later.")
    return " ".join(sentences)


def amount(value: float) -> str:
    """Return a size with no sign, and with decimals only while they matter."""
    return grouped(abs(value), 2 if abs(value) < 10 else 0)


def _more_or_less(value: float) -> str:
    return "more" if value > 0 else "less"


def _gap(figure: Figure, currency: str) -> str:
    if not figure.difference:
        return "the same"
    text = f"{amount(figure.difference)} {currency} {_more_or_less(figure.difference)}"
    if figure.percent is not None:
        share = abs(figure.percent)
        text += " (under 0.1%)" if share < 0.05 else f" ({grouped(share, 1)}%)"
    if not figure.margin:
        return f"{text} in every run"
    place = "within" if figure.is_noise else "beyond"
    return f"{text}, which is {place} the noise of ±{amount(figure.margin)}"


def _service(unserved: Figure) -> str:
    if not unserved.changed:
        if not unserved.baseline:
            return "every order would still be served"
        return (
            f"every order would be served, where the baseline leaves {_litres(unserved.baseline)}"
        )
    if not unserved.difference:
        return f"{_litres(unserved.changed)} would go unserved, as in the baseline"
    gap = f"{_litres(unserved.difference)} {_more_or_less(unserved.difference)}"
    doubt = f" (within the noise of ±{_litres(unserved.margin)})" if unserved.is_noise else ""
    return f"{gap} would go unserved{doubt}"


def _litres(value: float) -> str:
    return f"{grouped(abs(value))} L"
