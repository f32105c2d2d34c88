"""A preview as its page shows it, with whatever the dispatcher had typed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fleet.models import Product
from orders.lines import NOTHING
from portal.clock import format_clock
from stock.proposals.forms import Typed
from stock.proposals.preview import Preview
from stock.proposals.rows import Row
from stock.proposals.steps import Action
from stock.proposals.terms import Terms
from stock.proposing.stations import Urgency

ABOUT = {
    Urgency.MUST: "They may run dry before the next delivery day. Their orders are required.",
    Urgency.SHOULD: "They must go on the next delivery day. The plan takes those that save money.",
    Urgency.COULD: "They have room for a worthwhile drop. The plan takes those that save money.",
}


class Box(NamedTuple):
    proposed: str
    typed: str


class LitresBox(NamedTuple):
    product: Product
    room: int | None
    text: Box
    if_required: int | None


@dataclass(frozen=True)
class ShownRow:
    row: Row
    entry: Typed
    fault: str
    products: Mapping[int, Product]

    @property
    def is_ticked(self) -> bool:
        return self.entry.get("ticked", self.row.step.is_ticked) if self.row.step else False

    @property
    def is_required(self) -> bool:
        return self.entry.get("required", self.row.terms.is_required)

    @property
    def is_open(self) -> bool:
        """Whether it can be altered here."""
        return self.row.step is not None and self.row.step.action is not Action.CANCEL

    @property
    def ordered(self) -> tuple[int, int]:
        """The required and the most litres of the order as it stands."""
        terms = Terms.of(self.row.order) if self.row.order else None
        return (terms.least * terms.is_required, terms.most) if terms else (0, 0)

    @property
    def litres(self) -> list[LitresBox]:
        row, typed, boxes = self.row, self.entry.get("litres", {}), []
        if_required = dict([row.step.if_required] if row.step and row.step.if_required else [])
        rooms = row.room if self.is_open and row.room else {}
        for product in rooms or [self.products[pk] for pk in sorted(row.terms.lines)]:
            line = row.terms.lines.get(product.pk, NOTHING)
            proposed = str(line) if line.most else ""
            text = Box(proposed, typed.get(str(product.pk), proposed))
            boxes.append(LitresBox(product, rooms.get(product), text, if_required.get(product.pk)))
        return boxes

    @property
    def window(self) -> list[Box]:
        proposed = [format_clock(self.row.terms.earliest), format_clock(self.row.terms.latest)]
        return list(map(Box, proposed, self.entry.get("window", proposed)))

    @property
    def was(self) -> str:
        """Say what a change replaces."""
        row = self.row
        if not (row.order and self.is_open):
            return ""
        before, after = (
            terms.describe(self.products) for terms in (Terms.of(row.order), row.terms)
        )
        parts = [
            _was(label, before.get(label, ""))
            for label in before | after
            if before.get(label, "") != after.get(label, "")
        ]
        return f"Was: {'; '.join(parts)}." if parts else "What its litres are worth has changed."


def _was(label: str, text: str) -> str:
    if label == "Required":
        return "required" if text == "yes" else "optional"
    if label == "Window":
        return text or "any time"
    name = label.removesuffix(" (L)")
    return f"{name} {text} L" if text else f"no {name}"


class Group(NamedTuple):
    key: str
    title: str
    about: str
    rows: Sequence[ShownRow]

    @property
    def has_steps(self) -> bool:
        return any(each.row.step for each in self.rows)


def groups_of(
    preview: Preview, typed: Mapping[int, Typed], faults: Mapping[int, str]
) -> list[Group]:
    products, shown = Product.objects.in_bulk(), []
    for row in preview.rows:
        pk = row.station.pk if row.step else 0
        shown.append(ShownRow(row, typed.get(pk, {}), faults.get(pk, ""), products))
    groups = [
        Group(
            urgency.name.lower(),
            urgency.words,
            about,
            [each for each in shown if each.row.need and each.row.need.urgency is urgency],
        )
        for urgency, about in ABOUT.items()
    ]
    rest = [each for each in shown if not each.row.need]
    gone, held = [each for each in rest if each.row.step], [e for e in rest if not e.row.step]
    groups.append(Group("gone", "No longer needed", "Accepting cancels these orders.", gone))
    groups.append(Group("held", "Left as they are", "Proposing does not touch these.", held))
    return [group for group in groups if group.rows]
