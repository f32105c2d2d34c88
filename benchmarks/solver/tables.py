"""Writes a run's tables in Markdown."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import mean

from benchmarks.solver.cases import FUEL, GROUPS, MORE_RULES, OVERLOADED, SMALL
from benchmarks.solver.records import AUTO, METHODS, PYVRP, Result
from benchmarks.solver.rows import Row, leaders
from benchmarks.solver.runs import BenchmarkRun

WITH_NO_MEAN = FUEL, SMALL, MORE_RULES  # their rows differ in limit or in rules


def heading(run: BenchmarkRun, against: str) -> str:
    conditions, (began, *resumed) = run.conditions, run.starts
    kind = f"a run that was stopped, and resumed on {', '.join(resumed)}" if resumed else ""
    if run.waiting:
        kind = f"an unfinished run, with {len(run.waiting)} trials still to do"
    seeds = len({trial.seed for trial in run.trials})
    facts = [
        ["Commit", conditions.commit],
        ["Began", began],
        ["Machine", conditions.machine],
        ["Trials", f"{len(run.results)}, {conditions.jobs} at a time"],
        ["Seeds", str(seeds)],
        ["Versions", conditions.versions],
        ["Best known", against],
    ]
    lines = "".join(f"- {name}: {fact}\n" for name, fact in facts)
    return f"These figures are from {kind or 'one unbroken run'}.\n\n{lines}"


def tables(rows: Sequence[Row]) -> str:
    one_core = [row for row in rows if row.cores == 1]
    parts = {"Where Tankroute loses": _losses(one_core)}
    for group in GROUPS:
        if members := [row for row in one_core if row.case.group == group]:
            parts[group] = _overloaded(members) if group == OVERLOADED else _costs(members)
    parts["Two cores"] = _two_cores(rows)
    parts["Bounds, time and memory"] = _effort(one_core)
    parts["Time really taken"] = _time_taken(one_core)
    return "\n".join(f"### {title}\n\n{text}" for title, text in parts.items() if text)


def _table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    if not (body := list(rows)):
        return ""
    lines = [columns, ["---", *["---:"] * (len(columns) - 1)], *body]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _percent(value: float) -> str:
    return f"{round(value, 2) + 0:.2f}%".replace("-", "−")


def _bold_if(is_best: bool, cell: str) -> str:
    return f"**{cell}**" if is_best else cell


def _label(row: Row) -> list[str]:
    return [row.case.name, f"{row.limit:g} s"]


def _with_failures(figure: str, results: Sequence[Result]) -> str:
    failures = Counter(result.failure for result in results if result.failure)
    if not figure:
        return ", ".join(failures)
    notes = ", ".join(f"{count} of {len(results)}: {why}" for why, count in failures.items())
    return f"{figure} ({notes})" if notes else figure


def _mean_gap(row: Row, method: str) -> str:
    gaps = row.gaps(method)
    return _with_failures(_percent(mean(gaps)) if gaps else "", row.results.get(method, ()))


def _losses(rows: Sequence[Row]) -> str:
    contested = [row for row in rows if AUTO in row.results and len(row.results) > 1]
    lost = [
        [*_label(row), _mean_gap(row, AUTO), METHODS[first], _mean_gap(row, first)]
        for row in contested
        if row.is_lost
        for first in row.leaders[:1]
    ]
    table = _table(["Case", "Limit", METHODS[AUTO], "Beaten by", "With"], lost)
    count = f"Another method does better in {len(lost)} of the {len(contested)} rows that have one."
    return "\n".join(filter(None, [f"{count}\n", table])) if contested else ""


def _costs(rows: Sequence[Row]) -> str:
    methods = [method for method in METHODS if any(method in row.results for row in rows)]
    lines = [
        [
            *_label(row),
            f"{row.best.cost:,.2f}" if row.best else "",
            *(_bold_if(method in row.leaders, _mean_gap(row, method)) for method in methods),
            _percent(max(gaps)) if (gaps := row.gaps(AUTO)) else "",
        ]
        for row in rows
    ]
    if len(rows) > 1 and rows[0].case.group not in WITH_NO_MEAN:
        lines.append(["Mean", "", "", *_means(rows, methods), ""])
    names = [METHODS[method] for method in methods]
    return _table(["Case", "Limit", "Best known", *names, "Tankroute's worst"], lines)


def _means(rows: Sequence[Row], methods: Sequence[str]) -> list[str]:
    """Only a method with a plan in every row has one."""
    means = {
        method: round(mean(mean(row.gaps(method)) for row in rows), 2)
        for method in methods
        if all(row.gaps(method) for row in rows)
    }
    return [
        _bold_if(m in leaders(means), _percent(means[m])) if m in means else "" for m in methods
    ]


def _overloaded(rows: Sequence[Row]) -> str:
    def cells(row: Row) -> list[str]:
        if not (runs := row.valid(AUTO)):
            return [_mean_gap(row, AUTO), *[""] * 6]
        litres, bounds = mean(run.litres for run in runs), [run.most_litres for run in runs]
        bound = None if None in bounds else mean(bounds)
        return [
            _with_failures(f"{litres:,.0f}", row.results[AUTO]),
            f"{row.best.litres:,}" if row.best.litres else "",
            "no bound" if bound is None else f"{bound:,.0f}",
            "" if bound is None else _percent(100 * (1 - litres / bound)),
            f"{mean(run.cost for run in runs):,.2f}",
            _percent(mean(row.gaps(AUTO))),
            _percent(max(row.gaps(AUTO))),
        ]

    litres = ["Litres served", "Most known", "Bound on litres", "Under the bound"]
    columns = ["Case", "Limit", *litres, "Cost", "Above the best plan's", "At worst"]
    return _table(columns, ([*_label(row), *cells(row)] for row in rows))


def _two_cores(rows: Sequence[Row]) -> str:
    """Each is set against the case's next longer limit on one core."""
    lines = []
    for two in (row for row in rows if row.cores == 2):
        longer = (r for r in rows if r.case == two.case and r.cores == 1 and r.limit > two.limit)
        if one := next(longer, None):
            ahead = leaders({"one": one.standing(AUTO), "two": two.standing(AUTO)})
            cells = [_bold_if("one" in ahead, _mean_gap(one, AUTO)), f"{two.limit:g} s"]
            lines.append([*_label(one), *cells, _bold_if("two" in ahead, _mean_gap(two, AUTO))])
    return _table(["Case", "Limit", "One core", "Limit", "Two cores"], lines)


def _effort(rows: Sequence[Row]) -> str:
    def cells(runs: Sequence[Result]) -> list[str]:
        above = [100 * (run.cost / run.lower_bound - 1) for run in runs if run.lower_bound]
        first = [run.trace[0][0] for run in runs if run.trace]
        has_bounds = len(above) == len(runs)
        return [
            f"{sum(run.optimal for run in runs)} of {len(runs)}",
            _percent(mean(above)) if has_bounds else "no bound",
            _percent(max(above)) if has_bounds else "",
            f"{max(first):.1f} s" if first else "",
            f"{max(run.seconds for run in runs):.1f} s",
            f"{max(run.megabytes for run in runs):,.0f} MB",
        ]

    bounds = ["Proven", "Above its bound", "At worst"]
    columns = ["Case", "Limit", *bounds, "First plan", "Longest run", "Memory"]
    return _table(columns, ([*_label(r), *cells(r.valid(AUTO))] for r in rows if r.valid(AUTO)))


def _time_taken(rows: Sequence[Row]) -> str:
    """PyVRP's runs on fuel days are left out, since they are allowed more than the limit."""
    lines = []
    for method, name in METHODS.items():
        timed = [row for row in rows if (method, row.case.group) != (PYVRP, FUEL)]
        if runs := [run for row in timed for run in row.valid(method)]:
            over = max(0, *(run.seconds - run.trial.limit for run in runs))
            share = sum(run.cpu_seconds for run in runs) / sum(run.seconds for run in runs)
            lines.append([name, str(len(runs)), f"{over:.1f} s", f"{share:.0%}"])
    return _table(["Method", "Runs", "Most over the limit", "CPU time over wall time"], lines)
