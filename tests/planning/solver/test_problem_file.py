import copy
import json
import math
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planning.solver import ProblemError, parse_problem, read_problem
from planning.solver.model import limits
from planning.solver.model.rule_table import rules_used
from tests.planning.solver.small_days import day, day_json, examples, order, tanker

GONE = object()


def changed(data, path, value):
    data = copy.deepcopy(data)
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    holder = data
    for key in parents:
        holder = holder[key]
    if value is GONE:
        del holder[last]
    else:
        holder[last] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("format", "tankroute-plan/1", 'format: must be "tankroute-problem/1"'),
        ("vehicles", GONE, "vehicles: this field is required"),
        ("orders", {}, "orders: must be a list, not an object"),
        ("order", [], 'order: unknown field (did you mean "orders"?)'),
        ("vehicles.0.max_trip", 2, "vehicles[0].max_trip: unknown field"),
        ("vehicles.0.id", 7, "vehicles[0].id: must be text, not 7"),
        ("vehicles.0.id", "", "vehicles[0].id: is empty"),
        ("vehicles.0.id", "\ud800", "vehicles[0].id: is not valid Unicode"),
        ("vehicles.0.depot", "A", 'vehicles[0].depot: unknown depot "A"'),
        ("vehicles.0.km_cost", True, "vehicles[0].km_cost: must be a number, not true"),
        ("vehicles.0.km_cost", math.nan, "vehicles[0].km_cost: must be a number from 0"),
        ("vehicles.0.fixed_cost", 10**400, "vehicles[0].fixed_cost: must be a number from 0"),
        ("vehicles.0.metered", 1, "vehicles[0].metered: must be true or false, not 1"),
        ("vehicles.0.max_trips", 1.5, "vehicles[0].max_trips: must be a whole number"),
        ("vehicles.0.shift", [0], "vehicles[0].shift: must be a pair"),
        ("vehicles.0.compartments", [], "vehicles[0].compartments: needs at least one"),
        ("vehicles.0.compartments", [1] * 13, "compartments: has 13 entries; the limit is 12"),
        ("vehicles.0.compartments.1", 0, "vehicles[0].compartments[1]: must be a number from 1"),
        ("vehicles.0.compartments.1", {"litres": 5, "products": ["gas"]}, "products[0]: unknown"),
        ("vehicles.0.breaks", {}, "vehicles[0].breaks.minutes: this field is required"),
        ("vehicles.0.breaks", {"minutes": 0}, "breaks.minutes: must be above 0"),
        ("vehicles.0.breaks", {"minutes": 45, "after_drive": 9}, 'did you mean "after_driving"'),
        ("vehicles.0.breaks", {"minutes": 45, "after_work": 0}, "after_work: must be a number"),
        ("vehicles.0.max_duty_minutes", -1, "max_duty_minutes: must be a number from 0"),
        ("vehicles.0.loads_at", [], "vehicles[0].loads_at: needs at least one depot"),
        ("vehicles.0.loads_at", ["A"], 'vehicles[0].loads_at[0]: unknown depot "A"'),
        ("depots.0.windows", [], "depots[0].windows: needs at least one window"),
        ("depots.0.windows", [0, 60], "depots[0].windows[0]: must be a list, not 0"),
        ("depots.0.windows", [[0, 1]] * 51, "windows: has 51 entries; the limit is 50"),
        ("depots.0.stock", {"disel": 5}, "depots[0].stock.disel: unknown product"),
        ("depots.0.stock", {"diesel": 0.5}, "depots[0].stock.diesel: must be a whole number"),
        ("depots.0.surcharge", {"diesel": -0.01}, "surcharge.diesel: must be a number from 0"),
        ("clock_changes", [{"at": 60}], "clock_changes[0].by: this field is required"),
        ("stations.0.id", "D", 'stations[0].id: duplicate id "D"'),
        ("stations.0.lat", 12, "stations[0].lon: this field is required"),
        ("stations.0.lat", 120, "stations[0].lat: must be a number from -90 to 90"),
        ("orders.1.id", "O1", 'orders[1].id: duplicate id "O1"'),
        ("orders.1.station", "D", 'orders[1].station: unknown station "D"'),
        ("orders.1.litres.diesel", -1, "orders[1].litres.diesel: must be a number from 0"),
        ("orders.1.litres.diesel", "5", 'orders[1].litres.diesel: must be a number, not "5"'),
        ("orders.1.litres.disel", 1, 'litres.disel: unknown product (did you mean "diesel"?)'),
        ("orders.0.litres.diesel", 0, "orders[0].litres: needs more than 0 litres"),
        ("orders.1.window", [60, 30], "orders[1].window: ends at 30, before it starts at 60"),
        ("orders.1.vehicles", ["T1", "T9"], 'orders[1].vehicles[1]: unknown vehicle "T9"'),
        ("orders.1.priority", "urgent", 'orders[1].priority: must be "high"'),
        ("travel", GONE, "depots[0]: needs lat and lon"),
        ("travel.sites", GONE, "travel.sites: this field is required"),
        ("travel.sites.3", GONE, 'travel.sites: does not list "C"'),
        ("travel.sites.3", "A", 'travel.sites[3]: "A" is listed twice'),
        ("travel.kmh", 0, "travel.kmh: must be a number from"),
        ("travel.km.3", GONE, "travel.km: has 3 rows"),
        ("travel.km.2.3", GONE, "travel.km[2]: has 3 entries"),
        *(("travel.km.2.1", bad, "travel.km[2][1]: must be") for bad in (-1, math.nan, math.inf)),
        *(("travel.km.2.1", bad, "travel.km[2][1]: must be") for bad in (True, "5", [], 10**400)),
    ],
    ids=lambda value: ascii(value)[:24] if isinstance(value, str) else "",
)
def test_a_malformed_field_is_named(path, value, message):
    with pytest.raises(ProblemError) as caught:
        parse_problem(changed(day_json(), path, value))
    assert message in str(caught.value)


def paths_in(value, prefix=""):
    members = value.items() if isinstance(value, dict) else enumerate(value)
    for key, member in members:
        yield f"{prefix}{key}"
        if isinstance(member, dict | list):
            yield from paths_in(member, f"{prefix}{key}.")


DROP = {"compartment": 1, "product": "diesel", "litres": 3000}
LOCKED = {"vehicle": "T1", "start": 0, "stops": [{"order": "O1", "start": 10, "drops": [DROP]}]}
FULL = day_json(
    [tanker(compartments=[{"litres": 6000, "products": ["diesel"]}], shift=[0, 600], max_trips=2)],
    [order("O1", "A", 3000, window=[0, 60], vehicles=["T1"], priority="low", may_split=True)],
    locked_trips=[{**LOCKED, "loads_at": "D", "breaks": [{"start": 12, "minutes": 45}]}],
    depots=[
        {"id": "D", "windows": [[0, 9]], "stock": {"diesel": 9000}, "surcharge": {"petrol": 1}}
    ],
    clock_changes=[{"at": 60, "by": 60}],
    not_before=5,
)
FULL["vehicles"][0] |= {
    "breaks": {"minutes": 45, "after_driving": 15, "after_work": 60, "stops_count": True},
    **{"max_driving_minutes": 90, "max_duty_minutes": 200, "wait_cost": 5, "loads_at": ["D"]},
}
scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
anything = scalars | st.lists(scalars, max_size=2) | st.dictionaries(st.text(max_size=2), scalars)


@given(st.sampled_from(list(paths_in(FULL))), anything | st.just(GONE))
@examples(400)
def test_any_value_anywhere_is_read_or_refused_in_one_line(path, value):
    try:
        message = parse_problem(changed(FULL, path, value)).name[:0]
    except ProblemError as error:
        message = str(error)
    assert len(message.splitlines()) <= 1


def test_the_file_that_those_values_go_into_is_a_valid_one():
    assert parse_problem(FULL).locked_trips[0].breaks[0].end == 57


def test_windows_are_sorted_and_joined_and_replace_the_one_window():
    several = order("O1", "A", 3000, windows=[[500, 600], [0, 100], [100, 150], [20, 30]])
    read = day(orders=[several]).orders["O1"]
    assert (read.window, read.windows) == ((0, 600), ((0, 150), (500, 600)))
    with pytest.raises(ProblemError, match=r"orders\[0\].windows: cannot be given beside window"):
        day(orders=[several | {"window": [0, 600]}])


def test_fields_that_limit_nothing_bring_in_no_rule():
    depot = {"id": "D", "stock": {"diesel": None, "petrol": None}, "surcharge": {"diesel": 0}}
    truck = tanker(loads_at=["D"], breaks={"minutes": 45}, hours_rule="None")
    assert not rules_used(day([truck], depots=[depot]))


def test_defaults_and_zero_lines():
    problem = day()
    assert problem.orders["O1"].litres == {"diesel": 3000}
    assert problem.orders["O1"].window == problem.tankers["T1"].shift == (0, math.inf)
    assert (problem.products["diesel"].density, problem.tankers["T1"].km_cost) == (0.84, 1)


def test_a_gap_in_either_matrix_is_no_road_and_the_diagonal_is_zero():
    data = changed(day_json(), "travel.minutes", [[7] * 4 for _ in range(4)])
    data["travel"]["minutes"][0][1] = data["travel"]["km"][0][2] = None
    travel = parse_problem(data).travel
    assert travel.leg("D", "A") == travel.leg("D", "B") == (math.inf, math.inf)
    assert (travel.leg("A", "D"), travel.leg("A", "A")) == ((10, 7), (0, 0))


def test_coordinates_give_great_circles_with_a_detour():
    data = day_json(orders=[], travel={}, stations=[{"id": "A", "lat": 1, "lon": 0}])
    data["depots"][0].update(lat=0, lon=0)
    km = 1.3 * 6371.0088 * math.pi / 180
    assert parse_problem(data).travel.leg("D", "A") == pytest.approx((km, km / 50 * 60))


def test_the_limit_on_orders_is_reachable_and_checked_first():
    orders = [order(f"O{n}", "A", 1) for n in range(limits.MAX_ORDERS)]
    assert len(day(orders=orders).orders) >= 3000
    with pytest.raises(ProblemError, match="orders: has 4,001 entries; the limit is 4,000"):
        day([None], [*orders, None])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_as_windows_saves_them_are_read(tmp_path, encoding):
    path = tmp_path / "day.json"
    path.write_text(json.dumps(day_json(name="ขอนแก่น"), ensure_ascii=False), encoding=encoding)
    assert read_problem(path).name == "ขอนแก่น"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not valid JSON"),
        (b'{\n"a": }', r"line 2, column 6"),
        (b"[]", "The top level: must be an object"),
        (b'{"name": "Citt\xe0"}', "not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 5_000, "too many digits"),
        (
            json.dumps(day_json()).replace('"petrol": 0', '"diesel": 0').encode(),
            r"orders\[0\].litres.diesel: is given twice",
        ),
    ],
    ids=range(7),
)
def test_a_broken_file_gets_a_cause(tmp_path, content, message):
    (tmp_path / "day.json").write_bytes(content)
    with pytest.raises(ProblemError, match=message):
        read_problem(tmp_path / "day.json")


def test_a_missing_or_oversized_file_is_refused(tmp_path):
    path = tmp_path / "day.json"
    with pytest.raises(ProblemError, match="Cannot read"):
        read_problem(path)
    path.touch()
    os.truncate(path, limits.MAX_FILE_BYTES + 1)
    with pytest.raises(ProblemError, match="past the limit of 256 MiB"):
        read_problem(path)


def test_a_locked_trip_that_breaks_a_rule_is_refused():
    with pytest.raises(
        ProblemError, match=r"locked_trips: .*T1 would start unloading at Ash at 16:00"
    ):
        parse_problem(changed(FULL, "locked_trips.0.stops.0.start", 900))
