"""None of these needs a peer's package. Stand-ins answer for the peers."""

import json
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from benchmarks.processes import Ending
from benchmarks.solver import best, records, report, runs, trial
from benchmarks.solver.__main__ import CHECKER, PAGE, main
from benchmarks.solver.cases import FUEL, OWN_FILES, Case, gather
from benchmarks.solver.conditions import present_conditions
from benchmarks.solver.records import AILS, AUTO, HGS, METHODS, PYVRP, BenchmarkError, Trial
from benchmarks.solver.suite import trials_of
from tests.benchmarks.test_vrplib import MIXED, PLAIN

QUICK = ["--only", "thailand-05", "--methods", "two-phase"]


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "tiny.vrp").write_text(PLAIN)
    (tmp_path / "tiny.sol").write_text("Route #1: 1 2\nCost 10")
    (tmp_path / "scratch").mkdir()
    (case,), known = gather([tmp_path], ["tiny"], tmp_path / "scratch")
    assert known["tiny"].cost == 10
    return case


@pytest.fixture
def hgs_with(tiny, tmp_path, monkeypatch):
    def run(tours, checker=CHECKER):
        answer = SimpleNamespace(solve_cvrp=lambda data: SimpleNamespace(routes=tours))
        module = SimpleNamespace(AlgorithmParameters=dict, Solver=lambda *_, **__: answer)
        monkeypatch.setitem(sys.modules, "hygese", module if tours else None)
        return trial.run(Trial("tiny", HGS, 1), tiny, tmp_path / "plan.json", checker)

    return run


def test_a_peers_routes_become_a_checked_plan(hgs_with):
    assert hgs_with([[2], [], [1]]).cost == 16


@pytest.mark.parametrize(
    ("tours", "failure"),
    [([[1]], records.NO_PLAN), ([[1, 2], [1]], records.NO_PLAN), (None, records.NOT_INSTALLED)],
)
def test_a_peer_that_fails_has_no_cost(hgs_with, tours, failure):
    result = hgs_with(tours)
    assert (result.cost, result.failure) == (None, failure)


def test_a_plan_that_the_checker_refuses_has_no_cost(hgs_with, tmp_path):
    (tmp_path / "strict.py").write_text("raise SystemExit('Too late')")
    result = hgs_with([[1, 2]], tmp_path / "strict.py")
    assert (result.cost, result.failure) == (None, records.REFUSED)
    assert "Too late" in result.detail


@pytest.mark.parametrize(
    ("status", "failure"), [(None, records.TIMED_OUT), (-11, records.CRASHED), (0, records.CRASHED)]
)
def test_a_process_with_no_result_is_a_failure(status, failure):
    assert trial.result_of(Trial("a", HGS, 1), Ending(status, "", "")).failure == failure


def test_only_plain_capacity_goes_to_ails_and_hgs(tiny, tmp_path):
    (tmp_path / "mixed.vrp").write_text(MIXED)
    (mixed,), _ = gather([tmp_path / "mixed.vrp"], ["mixed"], tmp_path / "scratch")
    assert [t.method for t in trials_of(mixed, METHODS, 1, 2)] == [AUTO, PYVRP]
    assert [t.method for t in trials_of(tiny, METHODS, 2, 2)] == [AUTO, PYVRP, AILS, HGS] * 2


@pytest.mark.parametrize(("cores", "more"), [(1, []), (2, [(17, 2)])])
def test_a_large_day_gets_its_limits_and_two_cores_where_there_are_two(cores, more):
    trials = trials_of(Case("day-1000", FUEL, 1000, ""), [AUTO], 1, cores)
    assert [(t.limit, t.cores) for t in trials] == [(30, 1), (120, 1), *more]


def test_each_case_file_has_a_best_cost_with_its_origin():
    known = best.read_best(best.OWN_FILE)
    assert len(OWN_FILES) > 10
    assert all(known[file.stem].origin for file in OWN_FILES)


def test_the_docs_have_the_markers():
    assert report.END in PAGE.read_text(encoding="utf-8").partition(report.BEGIN)[2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_a_run_is_saved_and_never_mixed_with_another(tmp_path, capsys):
    words, tables = [*QUICK, "--out", str(tmp_path)], tmp_path / report.TABLES
    assert main(words) == 0
    assert "| thailand-05 | 10 s | 2,678.00 | 0.00% |" in tables.read_text(encoding="utf-8")
    assert main(words) == 0
    assert "0 trials to do" in capsys.readouterr().out

    setup = json.loads((tmp_path / runs.SETUP_FILE).read_text())
    setup["conditions"] |= {"commit": "0ther", "versions": "Python 2"}
    (tmp_path / runs.SETUP_FILE).write_text(json.dumps(setup))
    assert main(words) == 2
    assert "differs in its commit, versions" in capsys.readouterr().err

    (tmp_path / "other.json").write_text('{"thailand-05": {"cost": 5356}}')
    assert main([*words, "--tables-only", "--best", str(tmp_path / "other.json")]) == 0
    text = tables.read_text(encoding="utf-8")
    assert "| 5,356.00 | −50.00% |" in text
    assert "Commit: 0ther" in text


def test_a_run_stops_if_the_code_changes_under_it(tiny, tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "command_for", lambda *_: [sys.executable, "-S", "-c", ""])
    conditions = replace(present_conditions([tiny], CHECKER, 1), code="older")
    cases = {"tiny": tiny}
    run = runs.BenchmarkRun(tmp_path, conditions, cases, [Trial("tiny", HGS, 1)], {})
    with pytest.raises(BenchmarkError, match="has changed"):
        list(run.carry_out(CHECKER))
    assert not runs.BenchmarkRun.read(tmp_path).results


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["nowhere", *QUICK], "nowhere does not exist"),
        (["--only", "none"], "no case's name matches none"),
        (["--only", "thailand-05", "--methods", "hgs"], "none of these methods"),
        (["--jobs", "9999"], "--jobs is 9999"),
        (["--tables-only"], "holds no run"),
        (["--best", "thailand-05.json"], 'format needs a "cost"'),
        ([".", *QUICK], "different cases of one name"),
        (["bad.vrp", "--only", "bad"], "bad.vrp: line 1"),
    ],
)
def test_bad_input_is_named(tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "thailand-05.json").write_text('{"format": "tankroute-problem/1"}')
    (tmp_path / "bad.vrp").write_text("what")
    assert main(words) == 2
    assert cause in capsys.readouterr().err
