"""One fleet of a ranking, with its figures and its words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from planning.solver import wording
from reports.models.studies import Study
from reports.studies.fleet.results import Finalist
from reports.studies.fleet.survey import Survey
from reports.studies.noise import Difference, difference

SMALL_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


class Line(NamedTuple):
    """The tankers of one candidate type."""

    name: str
    depot: str
    depot_name: str
    number: int
    today: int
    least: int
    most: int
    owning_each: float
    days_worked: list[int]  # by its first tanker, its second and so on


@dataclass
class RankedFleet:
    place: int | None  # None for the present fleet, where it is not among the cheapest
    lines: list[Line]
    is_present: bool
    planned: Finalist | None  # None until it has been planned in full
    at_most: float | None
    others: list[str] = field(default_factory=list)  # tankers whose cost to own is not known
    unlike_best: str = ""  # in words
    above_best: Difference | None = None
    saving: Difference | None = None  # against the present fleet

    @property
    def tankers(self) -> int:
        return sum(line.number for line in self.lines) + len(self.others)

    @property
    def owning(self) -> float:
        return sum(line.number * line.owning_each for line in self.lines)

    @property
    def total(self) -> float:
        if not self.planned:
            return self.at_most or 0.0
        return self.owning + self.planned["cost"] + self.planned["forgone"]

    @property
    def is_within_limits(self) -> bool:
        return not self.others and all(ln.least <= ln.number <= ln.most for ln in self.lines)

    @property
    def by_depot(self) -> list[str]:
        """As "2 Articulated, 1 Rigid at Eastfield"."""
        depots: dict[str, list[str]] = {}
        for line in self.lines:
            names = depots.setdefault(line.depot_name, [])
            names += [f"{line.number} {line.name}"] * bool(line.number)
        parts = [f"{', '.join(names) or 'No tanker'} at {at}" for at, names in depots.items()]
        return parts + [f"and {wording.listing(self.others)}"] * bool(self.others)

    @property
    def description(self) -> str:
        return "; ".join(self.by_depot)

    def changes_from(self, counts: Sequence[int]) -> str:
        """As "one Rigid fewer", depot by depot where there are several."""
        depots: dict[str, list[str]] = {line.depot_name: [] for line in self.lines}
        steps = [(line, line.number - n) for line, n in zip(self.lines, counts, strict=True)]
        for line, step in sorted(steps, key=lambda each: each[1] > 0):
            words = f"{_spelled(abs(step))} {line.name} {'more' if step > 0 else 'fewer'}"
            depots[line.depot_name] += [words] * bool(step)
        return "; ".join(
            " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
            + f" at {depot}" * (len(depots) > 1)
            for depot, words in depots.items()
            if words
        )

    def less(self, other: "RankedFleet") -> Difference:
        return difference(other._whole_costs(), self._whole_costs())

    def _whole_costs(self) -> list[list[float]]:
        days = self.planned["objectives"] if self.planned else []
        return [[cost + self.owning / len(days) for cost in seeds] for seeds in days]


def fleet_of(
    study: Study,
    survey: Survey,
    counts: Sequence[int],
    place: int | None,
    planned: Finalist | None = None,
    at_most: float | None = None,
) -> RankedFleet:
    lines = [
        Line(
            name=each["name"],
            depot=each["depot"],
            depot_name=survey["depot_names"].get(each["depot"], each["depot"]),
            number=counts[line],
            today=survey["present"][line],
            least=each["least"],
            most=each["most"],
            owning_each=survey["owning"][line],
            days_worked=planned["days_worked"][line] if planned else [],
        )
        for line, each in enumerate(study.candidates)
    ]
    is_present = list(counts) == survey["present"] and not survey["unmatched"]
    lines.sort(key=lambda line: line.depot)
    return RankedFleet(place, lines, is_present, planned, at_most)


def _spelled(number: int) -> str:
    return SMALL_NUMBERS[number] if number < len(SMALL_NUMBERS) else str(number)
