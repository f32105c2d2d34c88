"""Redraws a fleet study's candidates for other depots, keeping what was typed."""

from typing import Any

from reports.studies.changes import ChangeContext
from reports.studies.fleet.forms import MOST_TYPES, CandidateFormSet


def redrawn_candidates(data: Any, context: ChangeContext) -> Any:
    """Return an unbound formset, so that nothing is judged before it is sent."""
    formset: Any = CandidateFormSet(context=context)  # type: ignore[call-arg]
    if not data:
        return formset
    sent: Any = CandidateFormSet(data, context=context)  # type: ignore[call-arg]
    chosen = {"", None, *(depot.code for depot in context.depots)}
    typed = [{field.name: field.value() for field in form} for form in sent]
    kept = [row for row in typed if row["depot"] in chosen]
    known = {_identity(row) for row in kept}
    present = {_identity(form.initial): form.present for form in formset}
    new = [row for row in formset.initial if _identity(row) not in known]
    formset.initial = [*kept, *new][:MOST_TYPES]
    del formset.forms  # to be made again from those rows
    for form in formset:
        form.present = present.get(_identity(form.initial))
    return formset


def _identity(row: dict[str, Any]) -> tuple[str, str]:
    return row["like"], row["depot"]
