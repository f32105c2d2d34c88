"""What accepting would do at each station, in a form that a page or a program can hand back."""

import datetime
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

from django.core import signing

from orders.lines import Line
from stock.proposals.terms import Terms

LIFETIME = datetime.timedelta(hours=2)
_SALT = "stock.proposals"


class Action(StrEnum):
    ADD = "add"
    CHANGE = "change"
    CANCEL = "cancel"


DONE = {Action.ADD: "added", Action.CHANGE: "changed", Action.CANCEL: "cancelled"}


class OutdatedError(Exception):
    """Nothing was saved, since the proposals are no longer those that were shown."""


@dataclass(frozen=True)
class Step:
    station: int
    version: str  # of the station's orders, when this was worked out
    action: Action
    order: int | None  # to change or cancel
    terms: Terms
    is_ticked: bool  # whether it is taken unless the dispatcher says otherwise
    # The product and least litres that an optional order gets, if it is made required.
    if_required: tuple[int, int] | None = None


def sealed(date: datetime.date, steps: Sequence[Step]) -> str:
    """Readings keep coming, so what is accepted is what was shown, and is not worked out again."""
    entries = [asdict(step) for step in steps]
    for entry in entries:
        lines = entry["terms"]["lines"].items()
        entry["terms"]["lines"] = [
            [pk, least, most, str(value)] for pk, (least, most, value) in lines
        ]
    return signing.dumps(entries, salt=f"{_SALT} {date}", compress=True)


def unsealed(date: datetime.date, text: str) -> list[Step]:
    try:
        return list(map(_step, signing.loads(text, salt=f"{_SALT} {date}", max_age=LIFETIME)))
    except signing.SignatureExpired:
        raise OutdatedError("These proposals are over two hours old.") from None
    except signing.BadSignature:
        raise OutdatedError("These are not proposals that were shown for this date.") from None


def _step(entry: dict[str, Any]) -> Step:
    rows = entry["terms"]["lines"]
    lines = {pk: Line(least, most, Decimal(value)) for pk, least, most, value in rows}
    read: dict[str, Any] = {
        "action": Action(entry["action"]),
        "terms": Terms(**entry["terms"] | {"lines": lines}),
        "if_required": entry["if_required"] and tuple(entry["if_required"]),
    }
    return Step(**entry | read)
