"""The schemas and the readers take the same fields, with the same defaults and limits."""

import inspect
import json
import re
import sys
from collections import defaultdict

import pytest

from planning.solver import ProblemError
from planning.solver.files.fields import Field
from planning.solver.model import limits
from tests.planning.solver.test_problem_file import GONE, changed, paths_in
from tests.schemas.full_files import FULL, PROBLEM, READERS, schema, validator

# What a schema cannot say, by the words in which the readers refuse it.
READERS_ONLY = {
    "an id refers to something": r": unknown (product|depot|station|vehicle|order)\b",
    "ids are unique": r": duplicate id",
    "a period does not end before it starts": r"before it starts",
    "the most litres are not under the least": r"which is under the order's",
    "the matrices are square, and cover every site": r"but travel.sites lists|does not list",
    "locked trips keep the rules": r"^locked_trips: (?!must be|has )",
    "a begun day's times run forwards": r"which is before|only for a vehicle",
}
# The readers pass over these. The schemas say what the product writes there.
UNREAD = {
    "problem": {"locked_trips[].km", "locked_trips[].cost"},
    "plan": {"$schema", "km", "cost", "forgone", "trips[].km", "trips[].cost"},
}


def place_of(path):
    """Spell a reader's path, or a test's, with no index or product in it."""
    path = re.sub(r"\[\d+\]|\.\d+", "[]", path).replace('"', "")
    return path.replace(".diesel", ".*")


def stated_by_schema(kind):
    """Return {place: its keywords}, with references followed and alternatives joined."""
    places = defaultdict(dict)

    def walk(node, place):
        if "$ref" in node:
            walk(schema(kind)["$defs"][node["$ref"].removeprefix("#/$defs/")], place)
        places[place] |= node
        for name, member in node.get("properties", {}).items():
            walk(member, f"{place}.{name}".lstrip("."))
        if isinstance(node.get("additionalProperties"), dict):
            walk(node["additionalProperties"], f"{place}.*")
        if "items" in node:
            walk(node["items"], f"{place}[]")
        for alternative in node.get("anyOf", []):
            walk(alternative, place)

    walk(schema(kind), "")
    return dict(places)


def asked_by_reader(kind, monkeypatch):
    """Return the same from what the reader asks of each field while it reads a full file."""
    places = defaultdict(dict)

    def watch(name, note):
        real = getattr(Field, name)

        def watched(*args, **kwargs):
            call = inspect.signature(real).bind(*args, **kwargs)
            call.apply_defaults()
            note(*call.args)
            return real(*args, **kwargs)

        monkeypatch.setattr(Field, name, watched)

    def member(field, key):
        return places[place_of(f"{field.path}.{key}".lstrip("."))]

    def got(field, key, default):
        member(field, key).update({"default": default} if Field(default).given else {})

    def limited(field, **bounds):
        real = {name: most for name, most in bounds.items() if most not in (None, sys.maxsize)}
        places[place_of(field.path)] |= real

    watch("get", got)
    watch("record", lambda field, known, _: [member(field, key) for key in known or ()])
    watch("number", lambda field, least, most: limited(field, minimum=least, maximum=most))
    watch("sequence", lambda field, most: limited(field, maxItems=most))
    watch("text", lambda field, longest: limited(field, maxLength=longest))
    READERS[kind](FULL[kind])
    return dict(places)


def fields_among(places):
    return {place for place in places if place and not place.endswith("[]")}


@pytest.mark.parametrize("kind", FULL)
def test_both_have_the_same_fields(kind, monkeypatch):
    fields = fields_among(stated_by_schema(kind))
    assert fields_among(asked_by_reader(kind, monkeypatch)) == fields - UNREAD[kind]
    assert fields_among(map(place_of, paths_in(FULL[kind]))) == fields, "Add it to full_files.py."


@pytest.mark.parametrize("kind", FULL)
def test_both_have_the_same_defaults_and_limits(kind, monkeypatch):
    stated, asked = stated_by_schema(kind), asked_by_reader(kind, monkeypatch)
    for trips in {"trips[]", "locked_trips[]"} & stated.keys():
        del asked[f"{trips}.loads_at"]["default"]  # the vehicle's own depot
    for place in {"format", "orders[].priority"} & stated.keys():
        del asked[place]["maxLength"]  # the schema lists their values
    if kind == "problem":
        asked["stations"]["maxItems"] += len(PROBLEM["depots"])  # they share one limit
        for matrix in "km", "minutes":  # their cells are read a row at once
            asked[f"travel.{matrix}[][]"] = {"minimum": 0, "maximum": limits.MAX_FIGURE}
    for place, wanted in asked.items():
        assert {name: stated[place].get(name, GONE) for name in wanted} == wanted, place
        assert ("default" in stated[place]) == ("default" in wanted), place


@pytest.mark.parametrize("kind", FULL)
def test_every_field_is_described(kind):
    stated = stated_by_schema(kind)
    named = [place for place in fields_among(stated) if not place.endswith("*")]
    assert [place for place in named if "description" not in stated[place]] == []


def value_at(data, path):
    for key in path.split("."):
        data = data[int(key) if key.isdigit() else key]
    return data


def wrong_values(value, keywords):
    """Missing, null, of other types, and at and just past each limit."""
    yield from (GONE, None, 1 if isinstance(value, bool | str) else "1")
    if isinstance(value, dict):
        yield from ({}, [], value | {"unheard_of": 1})
    elif isinstance(value, list):
        yield from ([], {}, [*value, value[0]])
        if (most := keywords.get("maxItems", limits.MAX_SITES)) <= limits.MAX_WINDOWS:
            yield value[:1] * (most + 1)
    elif isinstance(value, str):
        yield from ("", "x" * (limits.MAX_TEXT + 1))
    elif not isinstance(value, bool):
        least, most = keywords.get("minimum", -(10**40)), keywords.get("maximum", 10**40)
        yield from (True, value + 0.5, least, least - 1, most + 1)


def disagreement(kind, data):
    """Say how the reader and the schema differ on a file, apart from READERS_ONLY."""
    try:
        READERS[kind](data)
        refusal = None
    except ProblemError as error:
        refusal = str(error)
    if not validator(kind).is_valid(data):
        return None if refusal else "only the schema refuses it"
    if refusal and not any(re.search(rule, refusal) for rule in READERS_ONLY.values()):
        return f"only the reader refuses it: {refusal}"
    return None


def without(data, *paths):
    for path in paths:
        data = changed(data, path, GONE)
    return data


def alone(kind, path):
    """A file with no lock to break and little else, so that one fault cannot hide another."""
    data = json.loads(json.dumps(FULL[kind]))
    part = path.partition(".")[0]
    if kind == "plan" or part in ("locked_trips", "begun_trips", "previous_trips"):
        return data
    if not path.startswith("vehicles.1"):
        data = without(data, "begun_trips", "previous_trips", "vehicles.1.resumes")
    emptied = {"orders", "vehicles", "clock_changes"} - {part}
    if path.startswith("vehicles.1"):
        emptied.remove("orders")
    if part == "orders":
        emptied.remove("vehicles")
    return without(data, "locked_trips") | {name: [] for name in emptied}


@pytest.mark.parametrize("kind", FULL)
def test_a_wrong_value_anywhere_is_refused_by_both_or_by_neither(kind):
    stated = stated_by_schema(kind)
    # A locked trip is a plan's trip, as the next test holds.
    paths = [path for path in paths_in(FULL[kind]) if not path.startswith("locked_trips.0.")]
    kinds = {(place_of(path), type(value_at(FULL[kind], path))): path for path in paths}
    found = [
        f"{path} = {value!r:.30}: {difference}"
        for (place, _), path in kinds.items()
        if place not in UNREAD[kind]
        for value in wrong_values(value_at(FULL[kind], path), stated[place])
        if (difference := disagreement(kind, changed(alone(kind, path), path, value)))
    ]
    assert found == []
    assert not disagreement(kind, FULL[kind] | {"unheard_of": 1})


def test_what_both_schemas_define_is_the_same():
    problem, plan = schema("problem")["$defs"], schema("plan")["$defs"]
    shared = problem.keys() & plan.keys()
    assert "trip" in shared
    assert {name: problem[name] for name in shared} == {name: plan[name] for name in shared}


BARE = without(PROBLEM, "locked_trips")
UNPLACED = without(BARE, "stations.0.lat", "stations.0.lon")


@pytest.mark.parametrize(
    ("data", "is_valid"),
    [
        (UNPLACED, True),
        (changed(changed(BARE, "depots.0.lat", None), "depots.0.lon", None), True),
        (without(UNPLACED, "travel"), False),
        (without(UNPLACED, "travel.km"), False),
        (without(BARE, "depots.0.lat", "depots.0.lon", "travel"), False),
        (without(BARE, "travel.km", "travel.sites"), False),
        (without(BARE, "travel.minutes", "travel.sites"), False),
        (without(BARE, "travel.km", "travel.minutes", "travel.sites"), True),
        (changed(BARE, "orders.0.windows", [[0, 60]]), False),
        (changed(BARE, "orders.0.litres.diesel", 3000.0), True),
        (changed(BARE, "orders.0.litres.diesel", 0.0), False),
    ],
    ids=range(11),
)
def test_fields_that_depend_on_each_other(data, is_valid):
    assert validator("problem").is_valid(data) == is_valid
    assert not disagreement("problem", data)


@pytest.mark.parametrize(
    ("rule", "path", "value"),
    [
        ("an id refers to something", "orders.1.station", "Z"),
        ("ids are unique", "orders.1.id", "O1"),
        ("a period does not end before it starts", "orders.0.window", [60, 0]),
        ("the matrices are square, and cover every site", "travel.km.0", [0]),
        ("locked trips keep the rules", "locked_trips.0.stops.0.start", 900),
    ],
)
def test_each_rule_that_is_left_to_the_readers_is_kept_by_them(rule, path, value):
    data = changed(PROBLEM, path, value)
    assert validator("problem").is_valid(data)
    with pytest.raises(ProblemError, match=READERS_ONLY[rule]):
        READERS["problem"](data)
