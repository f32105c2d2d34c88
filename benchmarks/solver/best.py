"""The best-known cost of each case, and the files that keep them."""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from benchmarks.derived_days import CASES
from benchmarks.solver.records import METHODS, BenchmarkError, Result

OWN_FILE = CASES / "best.json"


class Best(NamedTuple):
    cost: float
    origin: str = ""
    litres: int | None = None  # on an overloaded day, where they come before the cost

    @property
    def rank(self) -> tuple[int, float]:
        """Lower is better. A plan that is cheaper by less than a cent is no better."""
        return -(self.litres or 0), round(self.cost, 2)


def read_best(file: Path) -> dict[str, Best]:
    try:
        entries = json.loads(file.read_text(encoding="utf-8")).items()
    except (OSError, ValueError, AttributeError) as error:
        raise BenchmarkError(f"{file} cannot be read as best-known costs: {error}") from error
    best = {}
    for case, entry in entries:
        cost = entry.get("cost") if isinstance(entry, dict) else None
        if not isinstance(cost, int | float) or not 0 < cost < math.inf:
            raise BenchmarkError(f'{file}: {case} needs a "cost" above zero')
        best[case] = Best(cost, entry.get("origin", ""), entry.get("litres"))
    return best


def best_of(*sources: Mapping[str, Best]) -> dict[str, Best]:
    """Of equals, the earliest stays."""
    cases = {case for source in sources for case in source}
    return {
        case: min((source[case] for source in sources if case in source), key=lambda b: b.rank)
        for case in sorted(cases)
    }


def found_in(results: Iterable[Result], commit: str) -> dict[str, Best]:
    def found(result: Result) -> Best:
        trial = result.trial
        how = (
            f"{METHODS[trial.method]} in {trial.limit:g} s, seed {trial.seed}, cores {trial.cores}"
        )
        origin = f"{'Proven optimal by ' * result.optimal}{how}, at commit {commit}"
        return Best(round(result.cost, 2), origin, result.litres)

    return best_of(*({result.trial.case: found(result)} for result in results if result.cost))


def update(file: Path, found: Mapping[str, Best]) -> list[str]:
    """Record what beats the file's figures, and return those cases."""
    before = read_best(file)
    after = best_of(before, found)
    lines = [
        f" {json.dumps(case)}: "
        + json.dumps({key: value for key, value in best._asdict().items() if value is not None})
        for case, best in after.items()
    ]
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    return [case for case in after if after[case] != before.get(case)]
