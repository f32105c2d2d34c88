"""The manual's links lead somewhere, and its examples work."""

import json
import re

import pytest

from planning import solver
from tests.support.installation import ROOT
from tests.support.manual import example

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.is_file(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[[^]]*\]\(docs/(.*?)\)", PAGES[0].read_text(encoding="utf-8"), re.M)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def test_the_example_problem_is_served_whole():
    problem = solver.parse_problem(json.loads(example("formats.md", "json")))
    plan = solver.solve(problem, iterations=1000)
    assert (len(plan.trips), plan.unserved) == (1, ())
