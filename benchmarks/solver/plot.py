"""Draws each seed's best cost against time, above the same best-known costs as the tables."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.solver.cases import CAPACITY, FUEL, LARGE, ROUTING
from benchmarks.solver.records import AILS, AUTO, METHODS, PYVRP
from benchmarks.solver.rows import Row

COLUMNS = 3
COLOURS = {AUTO: "#1864ab", PYVRP: "#e8590c", AILS: "#2b8a3e"}  # HGS reports only its last plan
LEAST_TOP = 3.0  # per cent


def plot(rows: Sequence[Row], file: Path) -> bool:
    """Return whether there was anything to draw."""
    from matplotlib.figure import Figure

    shown = _largest(rows, FUEL) + _largest(rows, CAPACITY, LARGE, ROUTING)
    if not shown:
        return False
    lines = -(-len(shown) // COLUMNS)
    figure = Figure(figsize=(10, 2.8 * lines), layout="constrained")
    for number, row in enumerate(shown, 1):
        axes = figure.add_subplot(lines, COLUMNS, number)
        methods = [AUTO] if row.case.group == FUEL else list(COLOURS)
        for method in methods:
            for seed, run in enumerate(run for run in row.valid(method) if run.trace):
                seconds, costs = zip(*run.trace, (run.seconds, run.cost), strict=True)
                style = {"color": COLOURS[method], "label": None if seed else METHODS[method]}
                axes.step(seconds, list(map(row.gap, costs)), where="post", lw=1.2, **style)
        gaps = [gap for method in methods for gap in row.gaps(method)]
        axes.axhline(0, color="grey", lw=0.8, ls=":")
        axes.set(title=row.case.name, xlim=(0, row.limit))
        axes.set_ylim(min(0, *gaps) - 0.3, max(LEAST_TOP, max(gaps) + 1))
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False)
    figure.supxlabel("Seconds")
    figure.supylabel("% above the best known")
    figure.savefig(file, dpi=110)
    return True


def _largest(rows: Sequence[Row], *groups: str) -> list[Row]:
    """Return the cases with the most orders, each at its longest limit on one core."""
    drawable = [row for row in rows if row.cores == 1 and any(r.trace for r in row.valid(AUTO))]
    longest = {row.case: row for row in drawable if row.case.group in groups}
    return sorted(longest.values(), key=lambda row: -row.case.orders)[:COLUMNS]
