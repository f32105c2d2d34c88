"""A pytest plugin that spares PostgreSQL the long tests whose every statement another test runs.

One run notes each test's statements with `--note-statements FOLDER`. The next leaves tests out with
`--cover-statements FOLDER`.
"""

import json
import os
import re
from collections import Counter
from pathlib import Path

import pytest
from django.db import connection

FEW = 100  # statements; a test that runs no more is not worth sparing
LISTS = re.compile(r"(?<=%s)(, %s)+|(?<=\))(, \((%s, )*%s\))+")
NUMBERS = re.compile(r"\d+")  # of rows, and in the names of savepoints


def pytest_addoption(parser):
    parser.addoption("--note-statements", type=Path, metavar="FOLDER")
    parser.addoption("--cover-statements", type=Path, metavar="FOLDER")


def awkwardness(values):
    """PostgreSQL refuses some values that SQLite takes: a NUL, a long text or a large number."""
    texts = [value for value in values if isinstance(value, str)]
    numbers = [abs(value) for value in values if isinstance(value, int)]
    return (
        any("\0" in text for text in texts),
        max(map(len, texts), default=0).bit_length() // 2,
        max(numbers, default=0).bit_length() // 16,
    )


def shape_of(sql, awkward):
    return f"{NUMBERS.sub('', LISTS.sub('', sql))} {awkward}"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    folder, statements = item.config.option.note_statements, Counter()

    def note(execute, sql, values, many, context):
        statements[sql, awkwardness(() if many else values or ())] += 1
        return execute(sql, values, many, context)

    # A test that commits is about locks, threads or migrations, so it is never left out.
    if not folder or "db" not in item.fixturenames or "transactional_db" in item.fixturenames:
        return (yield)
    with connection.execute_wrapper(note):
        result = yield
    shapes = sorted({shape_of(*statement) for statement in statements})
    folder.mkdir(exist_ok=True)
    with (folder / f"{os.getpid()}.jsonl").open("a") as file:
        print(json.dumps([statements.total(), item.nodeid, shapes]), file=file)
    return result


def needless(noted):
    """Yield names from (statements run, name, shapes), longest first, while no shape is lost."""
    runs = Counter(shape for _, _, shapes in noted for shape in shapes)
    for count, name, shapes in sorted(noted, reverse=True):
        if count > FEW and all(runs[shape] > 1 for shape in shapes):
            runs.subtract(shapes)
            yield name


@pytest.hookimpl(trylast=True)  # after `-m`, so that only a test that will run covers another
def pytest_collection_modifyitems(config, items):
    if folder := config.option.cover_statements:
        lines = (line for file in folder.iterdir() for line in file.read_text().splitlines())
        chosen = {item.nodeid for item in items}
        spared = set(needless([test for test in map(json.loads, lines) if test[1] in chosen]))
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid in spared])
        items[:] = [item for item in items if item.nodeid not in spared]
