"""A plan as a file to download."""

import json
from collections.abc import Callable
from typing import Any

from planning.exports.geojson import plan_features
from planning.exports.tables import PlanTables
from planning.models import Plan
from planning.plans.storing import read_solution
from planning.solver import plan_to_json
from sheets.export import to_csv, to_xlsx


def _json(document: dict[str, Any], indent: int | None = None) -> bytes:
    return json.dumps(document, ensure_ascii=False, indent=indent).encode()


def _drops(plan: Plan) -> bytes:
    return to_csv(*PlanTables(plan).drops())


_FORMATS: dict[str, tuple[str, Callable[[Plan], bytes]]] = {
    "xlsx": ("plan-{}.xlsx", lambda plan: to_xlsx(PlanTables(plan).workbook())),
    "csv": ("plan-{}.csv", _drops),
    "geojson": ("plan-{}.geojson", lambda plan: _json(plan_features(plan))),
    "problem": ("problem-{}.json", lambda plan: plan.job.snapshot.content),
    "plan": ("plan-{}.json", lambda plan: _json(plan_to_json(read_solution(plan)), indent=1)),
}
KINDS = tuple(_FORMATS)


def export_plan(plan: Plan, kind: str) -> tuple[str, bytes]:
    """Return (filename, content) for one of KINDS."""
    name, write = _FORMATS[kind]
    return name.format(f"{plan.date}-{plan.pk}"), write(plan)
