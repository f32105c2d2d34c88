"""Which approved plans a study plans again."""

from collections.abc import Iterable

from django.core.exceptions import ValidationError

from accounts.models import User
from fleet.models import Depot
from planning.models import Plan
from planning.solver.model.wording import listing
from reports.periods import Period
from reports.scope import approved_in


def stored_days(
    period: Period, depots: Iterable[Depot], user: User | None = None
) -> dict[str, list[int]]:
    """Return the plans' ids by ISO date. A refusal names only the depots that `user` may see."""
    chosen = list(depots)
    links = Plan.depots.through.objects.filter(depot__in=chosen)
    plans = approved_in(period).filter(pk__in=links.values("plan")).order_by("date", "pk")
    rows = list(plans.values_list("pk", "date", "currency"))
    if not rows:
        where = listing(depot.label for depot in chosen) if chosen else "any depot"
        raise ValidationError(
            f"No plan was approved for {where} in this period ({period}). "
            "Choose a period with approved plans."
        )
    if wider := plans.filter(depots__in=Depot.objects.exclude(pk__in=_ids(chosen))).first():
        raise ValidationError(_also_covers(wider, chosen, user))
    if len(currencies := sorted({currency for *_, currency in rows})) > 1:
        raise ValidationError(
            f"This period's plans are costed in {listing(currencies)}, which cannot be added up. "
            "Choose a period with one currency."
        )
    days: dict[str, list[int]] = {}
    for pk, date, _ in rows:
        days.setdefault(date.isoformat(), []).append(pk)
    return days


def _ids(depots: Iterable[Depot]) -> list[int]:
    return [depot.pk for depot in depots]


def _also_covers(plan: Plan, chosen: list[Depot], user: User | None) -> str:
    others = plan.depots.exclude(pk__in=_ids(chosen))
    lead = f"The plan for {Period(plan.date, plan.date)} also covers"
    if user is None:
        return f"{lead} a depot that is not chosen. Choose all its depots, or another period."
    if not Plan.objects.visible_to(user).filter(pk=plan.pk).exists():
        advice = "Choose another period, or ask someone who works at all its depots."
        return f"{lead} a depot where you do not work. {advice}"
    names = listing(depot.label for depot in others)
    return f"{lead} {names}. Choose {names} too, or another period."
