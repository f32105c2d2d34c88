import json
import signal

import pytest

from planning.solver import cli, solve
from planning.solver.cli import main
from tests.planning.solver.small_days import CASES, day_json, tanker

FIVE = str(CASES / "thailand-05.json")


def test_the_plan_goes_to_standard_output_and_the_summary_to_standard_error(capsys):
    assert main([FIVE, "--method", "two-phase"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["cost"] == 2678
    assert err.endswith("Cost 2,678, 973.0 km, 1 trip, 0 unserved.\n")


def test_unserved_orders_are_no_failure_and_out_is_replaced_whole(tmp_path, capsys):
    out = tmp_path / "plan.json"
    out.write_text("old")
    assert main([str(CASES / "edge/island.json"), "--iterations", "100", "--out", str(out)]) == 0
    assert json.loads(out.read_text())["unserved"][0]["code"] == "no_road"
    assert list(tmp_path.iterdir()) == [out]
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bad.json"], "vehicles[0].km_cost: must be a number"),
        (
            ["small.json", "--method", "two-phase"],
            "Orders need 9,000 L; available tankers hold 8,000 L",
        ),
        (["absent.json"], "Cannot read absent.json"),
        ([FIVE, "--time-limit", "nan"], "--time-limit: must be a number above zero"),
        ([FIVE, "--cores", "0"], "--cores: must be from 1 to 16"),
        ([FIVE, "--method", "best"], "--method"),
        ([FIVE, "--out", "absent/plan.json"], "its folder is missing"),
        (["small.json", "--out", "small.json"], "it is the problem file"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_writes_nothing(
    arguments, cause, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.json").write_text(json.dumps(day_json([tanker(km_cost="1")])))
    (tmp_path / "small.json").write_text(json.dumps(day_json([tanker(compartments=[4000] * 2)])))
    assert main(["--out", "plan.json", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (tmp_path / "plan.json").exists()


def test_ctrl_c_before_any_plan_exits_130(monkeypatch, capsys):
    def interrupted_solve(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return solve(*arguments, **options)

    monkeypatch.setattr(cli, "solve", interrupted_solve)
    assert main([FIVE, "--method", "two-phase"]) == 130
    assert "Stopped before there was a plan." in capsys.readouterr().err
