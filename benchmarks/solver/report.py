"""Writes the benchmark's tables and its cost-over-time plot."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean

from matplotlib.figure import Figure

from benchmarks.solver.runs import Result

PLOTTED = 6  # cases: the largest with compartments, and the largest without
COLOURS = {"auto": "#1864ab", "PyVRP": "#e8590c"}


@dataclass
class Row:
    case: str
    limit: float
    best_known: float | None
    plain: bool  # one product and a meter, so that PyVRP needs no workaround
    auto: list[Result] = field(default_factory=list)
    two_phase: list[Result] = field(default_factory=list)
    pyvrp: list[Result] = field(default_factory=list)
    screening: list[Result] = field(default_factory=list)

    @property
    def reference(self) -> float:
        found = _costs(self.auto + self.two_phase + self.pyvrp)
        return self.best_known or min(found, default=math.nan)

    @property
    def pyvrp_at_best(self) -> list[Result]:
        """A short trial's plan stands in for a full run's that is invalid or dearer."""
        return [
            min((run, *self.screening), key=lambda result: result.cost or math.inf)
            for run in self.pyvrp
        ]

    def gap(self, cost: float) -> float:
        return 100 * (cost / self.reference - 1)

    def gaps(self, results: Iterable[Result]) -> list[float]:
        return [self.gap(cost) for cost in _costs(results)]


def _costs(results: Iterable[Result]) -> list[float]:
    return [result.cost for result in results if result.cost is not None]


def _percent(value: float) -> str:
    return f"{round(value, 2) + 0:.2f}%".replace("-", "−")


def _mean_gap(row: Row, results: Sequence[Result]) -> str:
    gaps = row.gaps(results)
    if not gaps:
        return "no plan" if results else ""
    valid = f" ({len(gaps)} of {len(results)} valid)" if len(gaps) < len(results) else ""
    return _percent(mean(gaps)) + valid


def _table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [columns, ["---", *["---:"] * (len(columns) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def tables(rows: Sequence[Row]) -> str:
    compartments, plain = [r for r in rows if not r.plain], [r for r in rows if r.plain]
    costs = ["Case", "Limit", "Best known", "auto", "auto, worst", "two-phase", "PyVRP"]
    effort = ["Case", "Limit", "Proven", "Above its bound", "First plan", "Longest run", "Memory"]
    peer = ["Case", "Unloadable by volume", "Best workaround", "Its trial", "Unloadable with it"]
    parts = {
        "Cases with compartments": _table(costs, map(_cost_cells, compartments)),
        "Cases with one product": _table(costs, [*map(_cost_cells, plain), _mean_cells(plain)]),
        "Bounds, time and memory": _table(effort, (_effort_cells(r) for r in rows if r.auto)),
        "PyVRP's workarounds": _table(peer, (_peer_cells(r) for r in rows if r.screening)),
    }
    return "\n".join(f"### {title}\n\n{table}" for title, table in parts.items())


def _cost_cells(row: Row) -> list[str]:
    worst = max(row.gaps(row.auto), default=None)
    return [
        row.case,
        f"{row.limit:g} s",
        f"{row.reference:,.2f}",
        _mean_gap(row, row.auto),
        "" if worst is None else _percent(worst),
        _mean_gap(row, row.two_phase),
        _mean_gap(row, row.pyvrp_at_best or row.screening),
    ]


def _mean_cells(rows: Sequence[Row]) -> list[str]:
    def overall(method: str) -> str:
        gaps = [row.gaps(getattr(row, method)) for row in rows]
        return _percent(mean(map(mean, gaps))) if gaps and all(gaps) else ""

    return ["Mean", "", "", overall("auto"), "", overall("two_phase"), overall("pyvrp")]


def _effort_cells(row: Row) -> list[str]:
    runs = row.auto
    above = [100 * (r.cost / r.lower_bound - 1) for r in runs if r.cost and r.lower_bound]
    first = [run.trace[0][0] for run in runs if run.trace]
    return [
        row.case,
        f"{row.limit:g} s",
        f"{sum(run.optimal for run in runs)} of {len(runs)}",
        _percent(mean(above)) if len(above) == len(runs) else "no bound",
        f"{max(first):.1f} s" if first else "",
        f"{max(run.seconds for run in runs):.1f} s",
        f"{max(run.megabytes for run in runs):,.0f} MB",
    ]


def _peer_cells(row: Row) -> list[str]:
    def unloadable(results: Sequence[Result]) -> str:
        return f"{sum(r.unloadable for r in results)} of {sum(r.trips for r in results)} trips"

    by_volume = unloadable(row.screening[:1])
    if not row.pyvrp:
        return [row.case, by_volume, "none valid", "", ""]
    trial = _percent(min(row.gaps(row.screening)))
    return [row.case, by_volume, row.pyvrp[0].trial.workaround, trial, unloadable(row.pyvrp)]


def plot(rows: Sequence[Row], file: Path) -> None:
    """Draw each seed's best cost against time, on the cases of longest limit and highest cost."""
    longest = {row.case: row for row in sorted(rows, key=lambda row: row.limit)}.values()
    ranked = sorted(longest, key=lambda row: -row.reference)
    shown = [
        row
        for plain in (False, True)
        for row in [r for r in ranked if r.plain == plain][: PLOTTED // 2]
    ]
    figure = Figure(figsize=(10, 5.6), layout="constrained")
    for number, row in enumerate(shown, 1):
        axes = figure.add_subplot(2, PLOTTED // 2, number)
        for label, results in (("auto", row.auto), ("PyVRP", row.pyvrp if row.plain else [])):
            for seed, result in enumerate(r for r in results if r.cost and r.trace):
                seconds, costs = zip(*result.trace, (result.seconds, result.cost), strict=True)
                style = {"color": COLOURS[label], "label": None if seed else label, "lw": 1.2}
                axes.step(seconds, list(map(row.gap, costs)), where="post", **style)
        axes.axhline(0, color="grey", lw=0.8, ls=":")
        axes.set(title=row.case, xlim=(0, row.limit), ylim=(min([0, *row.gaps(row.auto)]) - 0.3, 3))
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(frameon=False)
    figure.supxlabel("Seconds")
    figure.supylabel("Best cost so far, % above best known")
    figure.savefig(file, dpi=110)
