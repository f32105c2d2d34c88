import json

import pytest

from benchmarks.sensible.__main__ import main
from benchmarks.sensible.waiting import TankerDay
from tests.planning.solver.small_days import day_json, order, tanker
from tests.planning.solver.timed_days import oracle_timing, solver_timing, timed_day


def test_the_programme_times_a_day_as_trying_each_minute_does():
    compared = 0
    for seed in range(30):
        data, trips = timed_day(seed)
        if len(data["orders"]) <= 3 and (best := oracle_timing(data, trips)):
            timing, plan = solver_timing(data, trips)
            day = TankerDay(data, data["vehicles"][0], plan["trips"])
            assert day.at_best() == pytest.approx(best, abs=0.01), seed
            assert day.as_planned == pytest.approx(timing, abs=0.01), seed
            compared += 1
    assert compared >= 8


def test_a_plan_that_leaves_early_and_draws_from_too_many_compartments(tmp_path, capsys):
    problem = day_json([tanker()], [order("O1", "A", 3000, window=[100, 200])])
    drops = [{"compartment": n, "product": "diesel", "litres": 1500} for n in (1, 2)]
    trip = {"vehicle": "T1", "start": 0, "stops": [{"order": "O1", "start": 100, "drops": drops}]}
    plan = {"cost": 20, "km": 20, "trips": [trip]}
    files = {"problem": problem, "early": plan, "wrong": plan | {"cost": 1}}
    for name, content in files.items():
        (tmp_path / name).write_text(json.dumps(content))
    assert main([str(tmp_path / name) for name in files]) == 1
    printed = capsys.readouterr()
    assert printed.out.splitlines()[2:] == ["| early | 1 | 110 | 90 | 0 | 90 | 90 | 2 | 1 |"]
    assert "wrong is not valid: the plan states cost 1" in printed.err
