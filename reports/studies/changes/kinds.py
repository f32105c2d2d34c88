"""The kinds of change, in the order in which a page offers them."""

from dataclasses import dataclass

from planning.solver.model.wording import listing
from reports.studies.changes import network_changes, order_changes, tanker_changes
from reports.studies.changes.base import ChangeForm
from reports.studies.days.model import Json


@dataclass(frozen=True)
class ChangeKind:
    title: str
    help: str
    form_class: type[ChangeForm]


_KINDS = [
    ChangeKind(
        "Remove a tanker",
        "Could we do with one fewer? Its orders go on the others.",
        tanker_changes.RemoveTankerForm,
    ),
    ChangeKind(
        "Add a tanker",
        "One more like a tanker that you have, with any differences.",
        tanker_changes.AddTankerForm,
    ),
    ChangeKind(
        "Move a tanker",
        "It works from another depot, and loads where that depot's tankers do.",
        tanker_changes.MoveTankerForm,
    ),
    ChangeKind(
        "Refit a tanker",
        "Give it other compartments, or a meter.",
        tanker_changes.RefitTankerForm,
    ),
    ChangeKind(
        "Longer shifts",
        "Start earlier or end later. The drivers' rules still hold.",
        tanker_changes.LongerShiftForm,
    ),
    ChangeKind(
        "Another terminal",
        "Let tankers load somewhere else, even at a terminal that is yet to be built.",
        network_changes.AnotherTerminalForm,
    ),
    ChangeKind(
        "Wider windows",
        "Let stations take their deliveries earlier and later.",
        order_changes.WiderWindowsForm,
    ),
    ChangeKind(
        "Plan depots together",
        "Any tanker may serve any of their stations.",
        network_changes.TogetherForm,
    ),
    ChangeKind(
        "More or less volume",
        "Every order grows or shrinks by the same share.",
        order_changes.VolumeForm,
    ),
]
KINDS = {each.form_class.kind: each for each in _KINDS}


def describe(change: Json) -> str:
    if change["kind"] != "fleet":
        return KINDS[change["kind"]].form_class.describe(change)
    lines = [line for line in change["tankers"] if line["count"]]
    tankers = listing(f"{line['count']} × {line['type']} at {line['depot']}" for line in lines)
    return f"A fleet of {tankers}" if lines else "No tankers"
