"""One date's prices and allocations as a form: a cell for each product of each terminal."""

import datetime
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.db import transaction

from accounts.models import User
from fleet import supply
from fleet.models import Allocation, Depot, FuelPrice, Product
from fleet.opening import is_closed_on
from portal.figures import plain

Figure = Decimal | int | None


@dataclass
class Cell:
    product: Product
    price: FuelPrice | None  # the one in force, perhaps from an earlier date
    allocation: Allocation | None
    drawn: int
    is_cheapest: bool
    price_field: forms.BoundField | None = None
    litres_field: forms.BoundField | None = None

    @property
    def left(self) -> int:
        """Below zero where the allocation was cut after plans were approved."""
        return self.allocation.litres - self.drawn if self.allocation else 0


@dataclass
class Entry:
    """What one input stands for."""

    depot: Depot
    product: Product
    stored: Figure
    write: Callable[[User, Depot, Product, datetime.date, Any], None]


def _text(figure: Figure) -> str:
    return plain(figure).replace(",", "")


class FuelForm(forms.Form):
    """Saves only what was changed since the page was shown, so colleagues' figures survive."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self, data: Any, *, user: User, date: datetime.date, terminals: Sequence[Depot]
    ) -> None:
        super().__init__(data)
        self.user, self.date = user, date
        self.entries: dict[str, Entry] = {}
        self.rows = {terminal: list[Cell]() for terminal in terminals}
        self.closed = {terminal for terminal in terminals if is_closed_on(terminal, date)}
        writable = set(Depot.objects.editable_by(user))
        for terminal, cell in self._cells(terminals):
            self.rows[terminal].append(cell)
            if terminal in writable:
                self._add_inputs(terminal, cell)
        self.shown = {name: _text(entry.stored) for name, entry in self.entries.items()}
        self.initial = self.shown | {"seen": json.dumps(self.shown)}
        self.can_repeat = self._offer_day_before(terminals)

    def _cells(self, terminals: Sequence[Depot]) -> Iterator[tuple[Depot, Cell]]:
        prices = supply.prices_on(self.date, terminals)
        allocations = supply.allocations_on(self.date, terminals)
        drawn = supply.drawn_on(self.date, terminals)
        for product in Product.objects.filter(retired=False):
            sources = {row: (row.pk, product.pk) for row in terminals if row.has_product(product)}
            asked = {
                terminal: prices[source].price
                for terminal, source in sources.items()
                if source in prices and terminal not in self.closed
            }
            lowest = min(asked.values()) if len(set(asked.values())) > 1 else None
            for terminal, source in sources.items():
                is_cheapest = terminal in asked and asked[terminal] == lowest
                figures = prices.get(source), allocations.get(source), drawn.get(source, 0)
                yield terminal, Cell(product, *figures, is_cheapest)

    def _add_inputs(self, terminal: Depot, cell: Cell) -> None:
        key, price, allocation = f"{terminal.pk}_{cell.product.pk}", cell.price, cell.allocation
        own_price = price.price if price and price.date == self.date else None
        cell.price_field = self._add_input(
            f"price_{key}",
            FuelPrice._meta.get_field("price"),
            Entry(terminal, cell.product, own_price, supply.set_price),
            placeholder=_text(price.price) if price and not own_price else "None",
        )
        litres = allocation.litres if allocation else None
        cell.litres_field = self._add_input(
            f"litres_{key}",
            Allocation._meta.get_field("litres"),
            Entry(terminal, cell.product, litres, supply.set_allocation),
            placeholder="No limit",
        )

    def _add_input(
        self, name: str, column: Any, entry: Entry, placeholder: str
    ) -> forms.BoundField:
        field = column.formfield(required=False)
        field.validators = column.validators
        what = f"{column.model._meta.verbose_name} of {entry.product.label} at {entry.depot.label}"
        field.widget.attrs |= {
            "class": "form-control",
            "placeholder": placeholder,
            "aria-label": what[0].upper() + what[1:],
        }
        self.fields[name], self.entries[name] = field, entry
        return self[name]

    def _offer_day_before(self, terminals: Sequence[Depot]) -> bool:
        earlier = supply.allocations_on(self.date - datetime.timedelta(1), terminals)
        offered = False
        for (depot, product), allocation in earlier.items():
            name = f"litres_{depot}_{product}"
            if name in self.entries and self.entries[name].stored is None:
                self.fields[name].widget.attrs["data-suggested"] = allocation.litres
                offered = True
        return offered

    def clean_seen(self) -> dict[str, str]:
        try:
            seen = json.loads(self.cleaned_data["seen"] or "{}")
        except (ValueError, RecursionError):
            seen = None
        if not isinstance(seen, dict):
            raise forms.ValidationError("These are not the figures that a page showed.")
        return seen

    def clean(self) -> None:
        seen = self.cleaned_data.get("seen", {})
        self.edits: dict[str, Figure] = {}
        for name, stored in self.shown.items():
            if name not in self.data or name not in self.cleaned_data:
                continue
            typed = self.cleaned_data[name]
            if _text(typed) in (seen.get(name, stored), stored):
                continue
            self.edits[name] = typed
            if seen.get(name, stored) != stored:
                done = f"made this {stored}" if stored else "emptied this"
                self.add_error(name, f"Someone else has just {done}. Save again to replace it.")
                seen[name] = stored
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["seen"] = json.dumps(seen)

    @transaction.atomic
    def save(self) -> int:
        for name, typed in self.edits.items():
            entry = self.entries[name]
            entry.write(self.user, entry.depot, entry.product, self.date, typed)
        return len(self.edits)
