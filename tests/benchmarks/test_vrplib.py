"""The cases here are invented. The depot and two clients make a triangle that needs rounding."""

import json

import pytest

from benchmarks.check_plan import check
from benchmarks.vrplib.__main__ import main

PLACES = """DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 2 2
DEMAND_SECTION
1 0
2 6
3 3
"""
PLAIN = f"NAME : plain\nTYPE : CVRP\nCAPACITY : 10\n{PLACES}DEPOT_SECTION\n 1\n -1\nEOF\n"
MIXED = f"""TYPE: HFVRP
VEHICLES: 5
{PLACES}CAPACITY_SECTION
1 2
2 10
3 10
4 10
5 10
VEHICLES_FIXED_COST: 700
VEHICLES_UNIT_DISTANCE_COST: 50
"""
TIMED = f"""TYPE: SDVRPTW
VEHICLES: 2
CAPACITY: 10
VEHICLES_MAX_DURATION: 20
{PLACES}SERVICE_TIME_SECTION
1 0
2 4
3 2
TIME_WINDOW_SECTION
1 0 100
2 50 60
3 0 90
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3
2 2 3
"""


@pytest.fixture
def convert(tmp_path):
    def run(instance, solution=None, *flags):
        (tmp_path / "tiny.vrp").write_text(instance)
        if solution:
            (tmp_path / "tiny.sol").write_text(solution)
        status = main([str(tmp_path / "tiny.vrp"), "--out", str(tmp_path / "out"), *flags])
        files = sorted((tmp_path / "out").rglob("*.json"))
        return status, [json.loads(file.read_text()) for file in files]

    return run


@pytest.mark.parametrize(
    ("instance", "solution", "flags", "cost"),
    [
        (PLAIN, "Route #1: 1 2\nCost 10", [], 10),
        (PLAIN, "Route #1: 1 2\nCost 10.0645", ["--rounding", "exact"], 10.0645),
        (PLAIN, "Route #1: 1\nRoute #2: 2\nCost 15.6", ["--rounding", "cut-to-one-decimal"], 15.6),
        (MIXED, "Route #1:\nRoute #5: 1 2\nCost: 1203225", [], 12.03225),
        (MIXED, "Route #5: 1 2\nCost: 12.03225", [], 12.03225),
        (TIMED, "Route #2: 2 1\nCost: 10064", [], 10.064),
    ],
)
def test_a_solution_becomes_a_valid_plan_at_its_cost(convert, instance, solution, flags, cost):
    status, (best, plan, problem) = convert(instance, solution, *flags)
    assert status == 0
    assert best == {"tiny": {"cost": pytest.approx(cost), "origin": "Published"}}
    assert check(problem, plan)[:2] == ([], pytest.approx(cost))


def test_a_published_cost_counts_the_prizes_left_out(convert):
    instance = PLAIN.replace("CVRP", "PCVRPTW").replace("EOF", "PRIZE_SECTION\n1 0\n2 3\n3 9")
    _, (best, plan, problem) = convert(instance, "Route #1: 2\nCost 86")
    assert [order["prize"] for order in problem["orders"]] == [3, 9]
    assert (best["tiny"]["cost"], plan["forgone"]) == (8.6, 3)
    assert check(problem, plan)[:2] == ([], pytest.approx(5.6))


def test_only_the_vehicles_that_could_be_used_are_kept(convert):
    _, (problem,) = convert(MIXED)
    assert [vehicle["id"] for vehicle in problem["vehicles"]] == ["T2", "T3"]


def test_windows_access_and_the_longest_duty_are_kept(convert):
    _, (problem,) = convert(TIMED)
    first, second = problem["orders"]
    assert (first["window"], first["service_minutes"], first["vehicles"]) == ([50, 60], 4, ["T2"])
    assert "vehicles" not in second
    assert [(v["shift"], v["max_duty_minutes"]) for v in problem["vehicles"]] == [
        ([0, 100], 20)
    ] * 2


@pytest.mark.parametrize(
    ("instance", "solution", "cause"),
    [
        (TIMED + "PRIZE_SECTION\n1 0\n2 5", None, "PRIZE_SECTION needs rows numbered 1 to 3"),
        (TIMED + "BACKHAUL_SECTION\n1 0", None, "BACKHAUL_SECTION is not supported"),
        (PLAIN.replace("CVRP", "VRPTW"), None, "give --rounding"),
        (PLAIN.replace("EUC_2D", "GEO"), None, "must be EUC_2D"),
        (PLAIN.replace("2 3 4", "2 3 nan"), None, 'line 8: "nan" is not a number'),
        (PLAIN.replace("2 3 4", "2 3"), None, "NODE_COORD_SECTION, row 2: 1 figures, not 2"),
        (PLAIN.replace("3 3\n", ""), None, "DEMAND_SECTION needs rows numbered 1 to 3"),
        (PLAIN.replace("2 6", "2 -6"), None, "no valid problem file"),
        (PLAIN.replace(": 3", ": 9999999"), None, "DIMENSION must be a whole number"),
        (PLAIN.replace(" -1", " 2"), None, "node 1 alone"),
        (PLAIN, "Route #1: 1 2", "tiny.sol: the cost is missing"),
        (PLAIN, "Route #1: 1 7\nCost 10", "there is no client 7"),
        (PLAIN, "Route #9: 1 2\nCost 10", "route 9 has no vehicle"),
        (PLAIN, "Route #1: 1 2\nCost 11", "is the rounding right?"),
        (TIMED, "Route #1: 2 1\nCost: 10064", "not allowed to serve"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_written(convert, capsys, instance, solution, cause):
    assert convert(instance, solution) == (2, [])
    assert cause in capsys.readouterr().err
