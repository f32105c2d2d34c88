"""A report in plain sentences."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from django.template.defaultfilters import pluralize
from django.utils.text import get_text_list

from fleet.models import Tanker
from portal.figures import grouped, litres, money
from reports.causes import measures
from reports.causes.method.causes import PARTS, Cause
from reports.causes.method.rates import RateChanges
from reports.causes.names import BROADLY, PART_NAMES
from reports.causes.report import Bar, ChangeReport
from reports.quantities import signed

WORTH_NAMING = Decimal("0.2")  # of the largest cause or part
MOST_NAMED = 2
MOST_OF_IT = Decimal("0.75")
RATE_STEPS = (1, 1, 1, 60, 60)  # the last two are kept by the minute and shown by the hour
# The figure that shows why a part moved.
EVIDENCE = {
    "litres": measures.LITRES,
    "trip_length": measures.TRIP_KM,
    "speed": measures.SPEED,
    "loads": measures.FILL,
    "handling": measures.HANDLING,
    "shifts": measures.SHIFT_LITRES,
    "size": measures.SIZE,
    "waiting": measures.UNIT_WAITING,
    "surcharge": measures.SURCHARGE,
}


class Rate(NamedTuple):
    part: str
    before: float
    after: float

    def __str__(self) -> str:
        verb = "rose" if self.after > self.before else "fell"
        places = 2 if abs(self.after - self.before) >= 0.02 else 4
        was, now = grouped(self.before, places), grouped(self.after, places)
        return f"{PART_NAMES[self.part].title.lower()} {verb} from {was} to {now}"


def shown_rates(changes: RateChanges) -> list[Rate]:
    return [
        Rate(
            PARTS[Cause.RATES][place],
            *(r * RATE_STEPS[place] / measures.LEDGER_UNITS for r in change),
        )
        for place, change in changes.items()
    ]


def headline(report: ChangeReport) -> str:
    change, currency = report.change, report.currency
    moved = sorted((bar for bar in report.bars.values() if bar.amount), key=_largest_first)
    if not moved:
        return f"Planned cost stayed at {money(report.after.cost)} {currency}."
    named = [bar for bar in moved if abs(bar.amount) >= abs(moved[0].amount) * WORTH_NAMING]
    if not change:
        return f"Planned cost did not change: {_listed(moved)} cancelled out."
    along = [bar for bar in moved if (bar.amount > 0) == (change > 0)]
    drivers = [bar for bar in along if bar in named][:MOST_NAMED] or along[:1]
    offsets = [bar for bar in named if bar not in along][:MOST_NAMED]
    percent = f" ({abs(change) / report.before.cost:,.1%})" if report.before.cost else ""
    return (
        f"Planned cost {'rose' if change > 0 else 'fell'} by {money(abs(change))} {currency}"
        f"{percent}, {'mainly ' if drivers != along else ''}because of {_listed(drivers)}"
        f"{f', despite {_listed(offsets)}' if offsets else ''}."
    )


def _largest_first(bar: Bar) -> Decimal:
    return -abs(bar.amount)


def _listed(bars: list[Bar]) -> str:
    return str(get_text_list([f"{_phrase(bar)} ({signed(bar.amount)})" for bar in bars], "and"))


def _phrase(bar: Bar) -> str:
    """Name a cause by one of its parts, if that is most of it."""
    part = max(bar.parts, key=lambda name: bar.parts[name] / bar.amount)
    _, dearer, cheaper = PART_NAMES[part]
    if bar.parts[part] / bar.amount < MOST_OF_IT:
        dearer, cheaper = BROADLY[bar.cause]
    return dearer if bar.amount > 0 else cheaper


def explanation(report: ChangeReport, cause: Cause) -> str:
    """Return the figures behind a bar: its first part's, and those of any other that matters."""
    if cause is not Cause.VOLUME and not report.bridge.comparable:
        return "Nothing to compare."
    if cause is Cause.RATES:
        return _rates_told(report)
    before, after, parts = report.bridge.before, report.bridge.after, report.bars[cause].parts
    if cause is Cause.PRICES and not (before.surcharge or after.surcharge):
        return "No surcharge was paid."
    least = max(map(abs, parts.values())) * WORTH_NAMING
    clauses = [_tankers_told(report)] if cause is Cause.TANKERS else []
    for place, (part, amount) in enumerate(parts.items()):
        if place == 0 or (amount and abs(amount) >= least):
            clauses.append(_evidence(report, part, amount))
    if cause is Cause.WAITING and not (before.wait_cost or after.wait_cost):
        clauses.append("None of it was paid for")
    return " ".join(f"{clause}." for clause in clauses if clause)


def _evidence(report: ChangeReport, part: str, amount: Decimal) -> str:
    if part in EVIDENCE:
        return EVIDENCE[part].told(report.bridge.before, report.bridge.after, report.currency)
    return f"Work moved to {'dearer' if amount > 0 else 'cheaper'} tankers"


def _tankers_told(report: ChangeReport) -> str:
    (old, old_shifts), (new, new_shifts) = (
        (len(side.by_tanker), round(side.work.shifts)) for side in report.sides
    )
    now = f"{new:,} tanker{pluralize(new)} worked {new_shifts:,} shift{pluralize(new_shifts)}"
    same = (old, old_shifts) == (new, new_shifts)
    return f"{now} in both periods" if same else f"{now}, against {old:,} and {old_shifts:,}"


def _rates_told(report: ChangeReport) -> str:
    changes, (before, after) = report.rate_changes, report.sides
    if not changes:
        return "No tanker's rates changed."
    _, pk, part = max(
        (abs(amount), pk, part)
        for pk in changes
        for part, amount in zip(
            PARTS[Cause.RATES],
            report.bridge.parts(Cause.RATES, before.by_tanker[pk], after.by_tanker[pk]),
            strict=True,
        )
    )
    rates = shown_rates(changes[pk])
    rate = next((rate for rate in rates if rate.part == part), rates[0])
    largest = f"{Tanker.objects.get(pk=pk).code}'s {rate} {report.currency}."
    if len(changes) == len(rates) == 1:
        return largest
    return (
        f"Rates changed for {len(changes):,} tanker{pluralize(len(changes))}. Above all, {largest}"
    )


def cautions(report: ChangeReport) -> Iterator[str]:
    """Yield what makes the two costs less alike than they look."""
    before, after = report.before, report.after
    for total in (before, after):
        if not total.side.stored and not report.is_empty:
            yield f"{total.period} has no planned trips, so the whole change is volume."
    if report.bridge.comparable and before.period.days != after.period.days:
        old, new = (litres(t.side.work.litres / t.period.days) for t in (before, after))
        yield (
            f"The periods differ in length: {after.period.days:,} "
            f"day{pluralize(after.period.days)} against {before.period.days:,}, at {new} a day "
            f"against {old}. The difference in days is part of volume, so judge by the cost per "
            f"1,000 L: {money(after.per_1000_litres)} against {money(before.per_1000_litres)} "
            f"{report.currency}."
        )
    old_left, new_left = (side.unserved_litres for side in report.sides)
    if old_left != new_left:
        yield (
            f"The plans left {litres(new_left)} unserved, against {litres(old_left)}. "
            "Unserved litres cost nothing here, so serving less looks like a saving."
        )
    if len(report.currencies) > 1:
        yield "Nothing is converted, so a change of currency shows as a change in cost rates."
