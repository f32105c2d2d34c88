"""What a proposed order asks for, apart from its station and its date."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from fleet.models import Product
from orders.grid import lines_of
from orders.lines import Line
from orders.models import MAX_LINE_LITRES, MAX_LITRE_VALUE, Order
from portal.clock import LATEST, format_span
from portal.figures import yes_or_no
from stock.proposing.stations import ManagedStation, Proposal

# Every reading moves a forecast a little. Less than this is not worth outdating a draft for.
SAME_LITRES, SAME_PART = 200, 0.05
SAME_VALUE = Decimal("0.1")
SAME_MINUTES = 30
COLUMNS = ("earliest", "latest", "priority", "may_split", "min_drop_litres", "reason")


@dataclass(frozen=True)
class Terms:
    lines: Mapping[int, Line]  # by product
    is_required: bool
    earliest: int | None  # these two only where they are within the station's hours
    latest: int | None
    priority: str
    may_split: bool
    min_drop_litres: int
    reason: str
    prize: float = 0.0  # if it is optional

    @classmethod
    def proposed(cls, proposal: Proposal, at: ManagedStation, products: Mapping[str, int]) -> Self:
        """`products` are ids by code."""
        lines = {
            products[code]: Line(
                min(proposal.litres.get(code, 0), MAX_LINE_LITRES),
                min(most, MAX_LINE_LITRES),
                Decimal(f"{min(proposal.litre_value.get(code, 0), MAX_LITRE_VALUE):.6f}"),
            )
            for code, most in proposal.max_litres.items()
        }
        opens, closes = proposal.windows[0][0], proposal.windows[-1][1]
        return cls(
            lines={product: Line.of(line) for product, line in lines.items()},
            is_required=proposal.prize is None,
            earliest=int(opens) if opens > at.windows[0][0] else None,
            latest=int(closes) if closes < min(at.windows[-1][1], LATEST) else None,
            priority=proposal.priority,
            may_split=proposal.may_split,
            min_drop_litres=proposal.min_drop_litres,
            reason=proposal.reason[: Order._meta.get_field("reason").max_length],
            prize=round(proposal.prize or 0.0, 2),
        )

    @classmethod
    def of(cls, order: Order) -> Self:
        columns = {name: getattr(order, name) for name in COLUMNS}
        return cls(lines_of(order), not order.is_optional, prize=float(order.prize or 0), **columns)

    def put_on(self, order: Order) -> Order:
        """Set the order's own columns. Its lines are for the caller to write."""
        for name in COLUMNS:
            setattr(order, name, getattr(self, name))
        order.prize = None if self.is_required else Decimal(f"{self.prize:.2f}")
        return order

    @property
    def least(self) -> int:
        return sum(line.litres for line in self.lines.values())

    @property
    def most(self) -> int:
        return sum(line.most for line in self.lines.values())

    def is_like(self, other: "Terms") -> bool:
        """Whether `other`, which is stored, will do as well. The reason's wording plays no part."""
        exact = ("is_required", "priority", "may_split", "min_drop_litres")
        return (
            all(getattr(self, name) == getattr(other, name) for name in exact)
            and self.lines.keys() == other.lines.keys()
            and all(_is_like(line, other.lines[product]) for product, line in self.lines.items())
            and _is_near(self.earliest, other.earliest)
            and _is_near(self.latest, other.latest)
            and abs(self.prize - other.prize) <= float(SAME_VALUE) * self.prize
        )

    def describe(self, products: Mapping[int, Product]) -> dict[str, str]:
        """Return what a dispatcher may alter, by label."""
        lines = {f"{products[pk].label} (L)": str(line) for pk, line in sorted(self.lines.items())}
        window = format_span(self.earliest, self.latest)
        return lines | {"Window": window, "Required": yes_or_no(self.is_required)}


def _is_like(fresh: Line, stored: Line) -> bool:
    """The stored range may be a little too cautious, but hardly short of the need or too full."""
    margins = stored.litres - fresh.litres, fresh.most - stored.most
    return (
        all(-SAME_LITRES <= each <= max(SAME_LITRES, SAME_PART * fresh.most) for each in margins)
        and bool(fresh.litres) == bool(stored.litres)
        and abs(fresh.litre_value - stored.litre_value) <= SAME_VALUE * fresh.litre_value
    )


def _is_near(one: int | None, other: int | None) -> bool:
    return one == other if one is None or other is None else abs(one - other) <= SAME_MINUTES
