"""Puts a run's tables and plot in its folder, and from there into the docs."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from benchmarks.solver.best import Best
from benchmarks.solver.plot import plot
from benchmarks.solver.records import BenchmarkError
from benchmarks.solver.rows import rows_of
from benchmarks.solver.runs import BenchmarkRun
from benchmarks.solver.tables import heading, tables

TABLES, PICTURE = "tables.md", "images/cost-over-time.png"
BEGIN = "<!-- `python -m benchmarks.solver --publish` writes from here -->\n"
END = "<!-- to here -->\n"


def write_report(run: BenchmarkRun, best: Mapping[str, Best], against: str) -> str:
    rows, picture = rows_of(run, best), run.folder / PICTURE
    picture.parent.mkdir(exist_ok=True)
    picture.unlink(missing_ok=True)
    parts = [heading(run, against), tables(rows)]
    try:
        if plot(rows, picture):
            parts.insert(1, f"![Each seed's cost over time, on the largest cases]({PICTURE})\n")
    except ModuleNotFoundError as error:
        print(f"There is no plot: {error}.")
    text = "\n".join(parts)
    (run.folder / TABLES).write_text(text, encoding="utf-8")
    return text


def publish(run: BenchmarkRun, page: Path) -> None:
    if run.waiting or len(run.starts) > 1:
        raise BenchmarkError("only a finished run that was never stopped is published")
    before, _, rest = page.read_text(encoding="utf-8").partition(BEGIN)
    if END not in rest:
        raise BenchmarkError(f"{page} needs the lines {BEGIN.strip()} and {END.strip()}")
    text = (run.folder / TABLES).read_text(encoding="utf-8")
    page.write_text(f"{before}{BEGIN}\n{text}\n{END}{rest.partition(END)[2]}", encoding="utf-8")
    if PICTURE in text:
        shutil.copyfile(run.folder / PICTURE, page.parent / PICTURE)
