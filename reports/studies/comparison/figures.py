"""Baseline and changed figures for any number of days, each with the margin of its difference."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from reports.quantities import MONEY, Quantity
from reports.studies.noise import difference
from reports.studies.outcomes import Outcome

Runs = Sequence[Sequence[Outcome]]  # by day, then by seed
Series = list[list[float]]
_MEASURES = (
    Quantity("cost", "Cost", MONEY),
    Quantity("fuel_price", "Of which fuel prices", MONEY),
    Quantity("km", "Distance", "km"),
    Quantity("unserved_litres", "Unserved", "L"),
    Quantity("litres", "Volume carried", "L"),
    Quantity("cost_per_1000_litres", "Cost per 1,000 L", MONEY, 2),
    Quantity("trips", "Trips", "", 1),
    Quantity("tankers", "Tanker shifts used", "", 1),
    Quantity("forgone", "Left for later", MONEY),
)
MEASURES = {measure.key: measure for measure in _MEASURES}


@dataclass(frozen=True)
class Figure:
    """Each side is the mean over the seeds."""

    baseline: float
    changed: float
    difference: float
    margin: float
    is_noise: bool

    @property
    def percent(self) -> float | None:
        """Cheaper fuel can take a cost below zero, and a fall of over 100% would mean nothing."""
        has_share = self.baseline > 0 and self.changed >= 0
        return 100 * self.difference / self.baseline if has_share else None

    @property
    def fell(self) -> bool:
        return self.difference < 0 and not self.is_noise

    @property
    def rose(self) -> bool:
        return self.difference > 0 and not self.is_noise


@dataclass(frozen=True)
class Figures:
    cost: Figure
    fuel_price: Figure
    km: Figure
    unserved_litres: Figure
    litres: Figure
    cost_per_1000_litres: Figure | None  # None if either side carries nothing
    trips: Figure
    tankers: Figure
    forgone: Figure
    cost_with_forgone: Figure  # what the optimiser minimises


def figures_of(baseline: Runs, changed: Runs) -> Figures:
    before, after = _series(baseline), _series(changed)
    found = {name: _figure(before[name], after[name]) for name in before}
    rates = _per_1000_litres(before), _per_1000_litres(after)
    return Figures(**found, cost_per_1000_litres=_figure(*rates) if all(rates) else None)


def _series(runs: Runs) -> dict[str, Series]:
    values = [[_values(outcome) for outcome in day] for day in runs]
    return {name: [[run[name] for run in day] for day in values] for name in values[0][0]}


def _values(outcome: Outcome) -> dict[str, float]:
    return {
        "cost": outcome["cost"],
        "fuel_price": outcome["fuel_price"],
        "km": outcome["km"],
        "unserved_litres": outcome["unserved_litres"],
        "litres": outcome["litres"],
        "trips": outcome["trips"],
        "tankers": len(outcome["vehicles"]),
        "forgone": outcome["forgone"],
        "cost_with_forgone": outcome["cost"] + outcome["forgone"],
    }


def _total(series: Series) -> float:
    return sum(map(fmean, series))


def _figure(before: Series, after: Series) -> Figure:
    return Figure(_total(before), _total(after), *difference(before, after))


def _per_1000_litres(series: dict[str, Series]) -> Series:
    """Return each run's part in the whole period's rate, to first order.

    A rate does not add up over days, but these do, and they vary as it would with the seeds.
    """
    thousands = _total(series["litres"]) / 1000
    if not thousands:
        return []
    rate = _total(series["cost"]) / thousands
    share = rate / len(series["cost"])
    return [
        [
            share + (cost - rate * litres / 1000) / thousands
            for cost, litres in zip(*day, strict=True)
        ]
        for day in zip(series["cost"], series["litres"], strict=True)
    ]
