"""The one label that a what-if's figures earn."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.db import models

from reports.studies.comparison.figures import Figure, Figures

_FREEING = {"add_tanker", "longer_shift", "another_terminal", "wider_windows", "together"}


class Finding(models.TextChoices):
    SAVING = "saving", "A saving"
    DEARER = "dearer", "Dearer"
    WITHIN_NOISE = "within_noise", "Within the noise"
    NO_CHANGE = "no_change", "No change in cost"
    NO_GAIN = "no_gain", "No gain found"
    SERVES_LESS = "serves_less", "Leaves more unserved"
    MAY_SERVE_LESS = "may_serve_less", "May leave more unserved"
    SERVES_MORE = "serves_more", "Leaves less unserved"
    PUTS_OFF = "puts_off", "Leaves more for later"
    BRINGS_FORWARD = "brings_forward", "Leaves less for later"
    CHEAPER_PER_LITRE = "cheaper_per_litre", "Cheaper per litre"
    DEARER_PER_LITRE = "dearer_per_litre", "Dearer per litre"


class Question(NamedTuple):
    """What the changes are like, as far as that decides how their figures are read."""

    changes_volume: bool = False
    only_adds_choices: bool = False  # every plan of the baseline is still possible


def question_of(changes: Sequence[Mapping[str, Any]]) -> Question:
    return Question(
        changes_volume=any(each["kind"] == "volume" for each in changes),
        only_adds_choices=all(
            each["kind"] in _FREEING and not each.get("instead") for each in changes
        ),
    )


def finding_of(figures: Figures, question: Question) -> Finding:
    """Where only choices are added, whatever is worse could be undone by not using them."""
    unserved = figures.unserved_litres
    if question.only_adds_choices:
        finding = _by_money(figures)
        is_dearer = figures.cost_with_forgone.rose and finding != Finding.SERVES_MORE
        return Finding.NO_GAIN if unserved.rose or is_dearer else finding
    if unserved.difference > 0:  # that rules a saving out, even within the noise
        may_be_luck = unserved.is_noise and unserved.baseline
        return Finding.MAY_SERVE_LESS if may_be_luck else Finding.SERVES_LESS
    if question.changes_volume and (rate := figures.cost_per_1000_litres):
        if rate.is_noise:
            return _undecided(rate)
        return Finding.CHEAPER_PER_LITRE if rate.fell else Finding.DEARER_PER_LITRE
    return _by_money(figures)


def _by_money(figures: Figures) -> Finding:
    """The optimiser trades cost against what is left for later, so their sum decides."""
    cost, later, whole = figures.cost, figures.forgone, figures.cost_with_forgone
    if figures.unserved_litres.fell and not whole.fell:
        return Finding.SERVES_MORE
    if whole.fell:
        return Finding.SAVING if cost.fell or later.difference >= 0 else Finding.BRINGS_FORWARD
    if whole.rose:
        return Finding.DEARER if cost.rose or later.difference <= 0 else Finding.PUTS_OFF
    if cost.fell and later.rose:
        return Finding.PUTS_OFF
    if cost.rose and later.fell:
        return Finding.BRINGS_FORWARD
    return _undecided(cost)


def _undecided(figure: Figure) -> Finding:
    return Finding.WITHIN_NOISE if figure.difference else Finding.NO_CHANGE
