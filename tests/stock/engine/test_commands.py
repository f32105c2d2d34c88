import json
import subprocess
import sys

import jsonschema
import pytest

from stock.cli import main
from stock.forecasting.minutes import DAY
from tankroute.schemas import schema_text
from tests.support.histories import stock_file, tank_entry
from tests.support.manual import example


@pytest.fixture
def document():
    return stock_file(A=[tank_entry(3000, 4000), tank_entry(0, 5000, "2", "petrol")])


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, document, *flags):
        (tmp_path / "stock.json").write_text(json.dumps(document))
        return main(command, [str(tmp_path / "stock.json"), *map(str, flags)]), *capsys.readouterr()

    return run


def forecast(run, document):
    return [json.loads(line) for line in run("forecast", document)[1].splitlines()]


def test_propose_needs_no_django_and_no_compiler(document, tmp_path):
    (tmp_path / "stock.json").write_text(json.dumps(document))
    banned = "import sys; sys.modules.update(django=None, numba=None, pyomo=None)"
    code = f"{banned}; from config.cli import main; main()"
    line = [sys.executable, "-c", code, "propose", tmp_path / "stock.json"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert [order["station"] for order in json.loads(done.stdout)["orders"]] == ["A"]
    assert done.stderr.endswith("1 order: 1 must go, 0 should go, 0 could go.\n")


def test_forecast_prints_a_line_for_each_tank(run, document):
    selling, idle = forecast(run, document)
    assert (selling["station"], selling["tank"], selling["level"]) == ("A", "1", 4000)
    assert (selling["sales"], selling["runs_out"]) == ([3000] * 7, pytest.approx(DAY, abs=2))
    assert (idle["level"], idle["sales"], idle["runs_out"]) == (5000, [0] * 7, None)


def test_the_manuals_example_sells_what_it_says_and_must_go(run):
    document = json.loads(example("stock-file.md", "json"))
    assert forecast(run, document)[0]["sales"] == pytest.approx([3000] * 7, abs=1)
    assert run("propose", document)[2].startswith("Must go: A.")


def test_forecast_lists_flagged_readings_and_says_what_a_tank_lacks(run, document):
    selling, idle = document["stations"][0]["tanks"]
    selling["readings"].insert(0, [-10, 50_000])  # out of order, too
    idle["readings"] = []
    selling, idle = forecast(run, document)
    assert (selling["level"], selling["flagged"]) == (4000, [[-10, "over_capacity"]])
    assert (idle["level"], idle["lacks"]) == (None, "a reading")


@pytest.mark.parametrize("earlier", [[], [[-DAY, 13_000]]])
def test_the_level_is_midnights_even_if_the_tank_was_read_since(run, earlier):
    readings = [*earlier, [DAY, 12_000]]
    tank = tank_entry(0, 0, readings=readings, deliveries=[[600, 5000]], daily_litres=3000)
    assert forecast(run, stock_file(A=[tank]))[0]["level"] == pytest.approx(10_000, abs=5)


TANK = "stations[0].tanks[0]"
FAULTS = {
    "format": ("tankroute-problem/1", 'format: must be "tankroute-stock/1"'),
    "date": ("2026-02-30", "date: must be a date such as 2026-03-09"),
    "days_off": (["9 March"], "days_off[0]: must be a date"),
    "day_off": ([], 'day_off: unknown field (did you mean "days_off"?)'),
    "problem.depots": (3, "problem.depots: must be a list"),
    "stations.0.id": ("Z", 'stations[0].id: unknown station "Z"'),
    "stations.0.vehicles": (["X"], 'stations[0].vehicles[0]: unknown vehicle "X"'),
    "stations.0.tanks.1.id": ("1", 'stations[0].tanks[1].id: duplicate id "1"'),
    "stations.0.tanks.0.product": ("lpg", f'{TANK}.product: unknown product "lpg"'),
    "stations.0.tanks.0.heel": (20_000, f"{TANK}.heel: must be under safe_fill (20,000)"),
    "stations.0.tanks.0.readings.2": ([1], f"{TANK}.readings[2]: must be a pair"),
    "stations.0.tanks.0.readings.3": ("ab", f"{TANK}.readings[3]: must be a list"),
    "stations.0.tanks.0.readings.4": ([0, "5"], f"{TANK}.readings[4][1]: must be a number"),
    "stations.0.tanks.0.readings.5": ([0, -1], f"{TANK}.readings[5][1]: must be a number from 0"),
    "stations.0.tanks.0.readings.6": ([float("nan"), 1], f"{TANK}.readings[6][0]: must be a"),
    "stations.0.tanks.0.deliveries": ([[0, True]], f"{TANK}.deliveries[0][1]: must be a number"),
}


def spoil(document, path):
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        document = document[key]
    document[last] = FAULTS[path][0]


@pytest.mark.parametrize("path", FAULTS)
def test_bad_input_is_named_on_one_line_and_nothing_is_written(run, document, tmp_path, path):
    spoil(document, path)
    status, out, error = run("propose", document, "--out", tmp_path / "day.json")
    assert (status, out, error.count("\n"), (tmp_path / "day.json").exists()) == (2, "", 1, False)
    assert error.startswith(f"tankroute propose: {FAULTS[path][1]}")
    assert run("forecast", document)[0] == 2


def test_the_stock_file_is_never_written_over(run, document, tmp_path):
    status, _, error = run("propose", document, "--out", tmp_path / "stock.json")
    assert (status, "it is the stock file" in error) == (2, True)


def test_the_schema_takes_every_field_and_refuses_what_it_can_tell(run, document):
    validator = jsonschema.Draft202012Validator(json.loads(schema_text("stock")))
    change = {"first_day": "2026-03-09", "last_day": "2026-03-09", "percent": 5}
    document |= {"days_off": [], "sales_changes": [change | {"station": "A", "product": "diesel"}]}
    document["stations"][0] |= {"vehicles": ["T"], "days_off": []}
    document["stations"][0]["tanks"][0] |= {"capacity": 21_000, "daily_litres": 1}
    assert (validator.is_valid(document), run("propose", document)[0]) == (True, 0)
    for path in ("format", "days_off", "day_off", "stations.0.tanks.0.readings.5"):
        spoil(spoilt := json.loads(json.dumps(document)), path)
        assert not validator.is_valid(spoilt), path
