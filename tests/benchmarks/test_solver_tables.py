"""The results here are invented."""

import json

import pytest

from benchmarks.solver import best, report
from benchmarks.solver.best import Best
from benchmarks.solver.cases import CAPACITY, FUEL, OVERLOADED, Case
from benchmarks.solver.conditions import Conditions
from benchmarks.solver.records import AILS, AUTO, HGS, TIMED_OUT, BenchmarkError, Result, Trial
from benchmarks.solver.rows import rows_of
from benchmarks.solver.runs import BenchmarkRun
from benchmarks.solver.tables import heading, tables

CONDITIONS = Conditions("abc1234", "code", "cases", "checker", "Python 3", "A machine", 1)


def results(case, method, *costs, limit=30, cores=1, **more):
    return [
        Result(Trial(case, method, limit, seed, cores), cost, "" if cost else TIMED_OUT, **more)
        for seed, cost in enumerate(costs)
    ]


def run_of(group, *lists, folder=None):
    found = {result.trial: result for each in lists for result in each}
    for result in found.values():
        result.seconds = 1
    cases = {trial.case: Case(trial.case, group, 1, "") for trial in found}
    return BenchmarkRun(folder, CONDITIONS, cases, list(found), {}, ["a Monday"], found)


def text_of(run, **known):
    return tables(rows_of(run, {case: Best(100) for case in run.cases} | known))


def test_the_best_of_each_row_is_marked_and_the_rows_lost_are_listed():
    run = run_of(
        CAPACITY,
        *(results("a", AUTO, 101, 103), results("a", AILS, 101, None), results("a", HGS, None)),
        *(results("b", AUTO, 99, 100), results("b", AILS, 102, 102), results("b", HGS, 104)),
    )
    text = text_of(run)
    assert "better in 1 of the 2 rows" in text
    assert "| a | 30 s | 2.00% | AILS-II | 1.00% (1 of 2: timed out) |" in text
    assert "| 100.00 | 2.00% | **1.00% (1 of 2: timed out)** | timed out | 3.00% |" in text
    assert "| b | 30 s | 100.00 | **−0.50%** | 2.00% | 4.00% | 0.00% |" in text
    assert "| Mean |  |  | **0.75%** | 1.50% |  |  |" in text


@pytest.mark.parametrize(("ours", "lost"), [((101, 101), 0), ((100, None), 1), ((None, None), 1)])
def test_a_tie_is_no_loss_but_a_failed_run_is(ours, lost):
    run = run_of(CAPACITY, results("a", AUTO, *ours), results("a", HGS, 101, 101))
    assert f"better in {lost} of the 1 rows" in text_of(run)


def test_two_cores_are_set_against_the_next_longer_limit():
    ones = [results("a", AUTO, cost, limit=s) for s, cost in ((60, 101), (10, 105), (30, 103))]
    run = run_of(FUEL, *ones, results("a", AUTO, 102, limit=17, cores=2))
    assert "| a | 30 s | 3.00% | 17 s | **2.00%** |" in text_of(run)


def test_an_overloaded_day_shows_litres_their_bound_and_cost():
    run = run_of(OVERLOADED, results("a", AUTO, 101, 103, litres=9000, most_litres=10_000))
    text = text_of(run, a=Best(100, litres=9500))
    assert "| a | 30 s | 9,000 | 9,500 | 10,000 | 10.00% | 102.00 | 2.00% | 3.00% |" in text


def test_only_a_better_plan_is_recorded_and_litres_come_first(tmp_path):
    file = tmp_path / "best.json"
    old = {"cost": 100, "origin": "Old"}
    file.write_text(json.dumps({"a": old, "b": old, "c": old | {"litres": 5}}))
    found = [
        *results("a", AUTO, 101, 99.999, None),
        *results("b", HGS, 99, 98),
        *results("c", AUTO, 120, litres=6),
        *results("c", AUTO, 90, litres=5),
    ]
    assert best.update(file, best.found_in(found, "abc1234")) == ["b", "c"]
    after = best.read_best(file)
    assert after["a"] == Best(100, "Old")
    assert after["b"] == Best(98, "HGS in 30 s, seed 1, cores 1, at commit abc1234")
    assert (after["c"].cost, after["c"].litres) == (120, 6)


def test_publishing_replaces_only_what_is_between_the_markers(tmp_path):
    run, page = run_of(FUEL, results("a", AUTO, 101), folder=tmp_path), tmp_path / "page.md"
    page.write_text(f"Before\n{report.BEGIN}Old\n{report.END}After\n")
    (tmp_path / report.TABLES).write_text("New\n")
    report.publish(run, page)
    assert page.read_text() == f"Before\n{report.BEGIN}\nNew\n\n{report.END}After\n"


def test_a_broken_run_says_so_and_is_not_published(tmp_path):
    run = run_of(FUEL, results("a", AUTO, 101))
    assert "one unbroken run" in heading(run, "")
    run.starts.append("a Tuesday")
    assert "resumed on a Tuesday" in heading(run, "")
    with pytest.raises(BenchmarkError, match="never stopped"):
        report.publish(run, tmp_path / "page.md")
