"""Leads from a reason to a study that could say what removing it would save."""

from typing import NamedTuple

from reports.pages import address
from reports.scope import Scope
from reports.serving.ranking import Line

WIDER_MINUTES = 120


class Question(NamedTuple):
    words: str
    url: str


def questions_about(line: Line, scope: Scope) -> dict[str, Question]:
    """Return them by the reason's code. No kind of study enlarges drops or a station's entrance."""
    if line.station.retired:
        return {}
    depot = line.depots[0].pk if len(line.depots) == 1 else None

    def study(kind: str, **fields: object) -> str:
        return address("study-new", scope, depot=depot, kind=kind, **fields)

    wider = {"station": line.station.code, "minutes": WIDER_MINUTES, "opening_hours": "on"}
    return {
        "narrow_window": Question("What if it were wider?", study("wider_windows", **wider)),
        "far": Question("What if tankers loaded nearer?", study("another_terminal")),
    }
