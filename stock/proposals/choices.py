"""A dispatcher's word on one proposal, from the page or the API."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from orders.lines import Line
from portal.clock import past_midnight
from stock.proposals.steps import Step
from stock.proposals.terms import Terms

Window = tuple[int | None, int | None]


@dataclass(frozen=True)
class Choice:
    """Whatever is None, or not named, stays as it was proposed."""

    is_ticked: bool | None = None
    lines: Mapping[int, Line] = field(default_factory=dict)  # by product; their values are ignored
    window: Window | None = None
    is_required: bool | None = None

    def takes(self, step: Step) -> bool:
        return step.is_ticked if self.is_ticked is None else self.is_ticked

    def terms_of(self, step: Step) -> Terms:
        proposed = step.terms
        is_required = proposed.is_required if self.is_required is None else self.is_required
        # A litre of a product that was not proposed saves as much haulage as any other.
        usual = min((line.litre_value for line in proposed.lines.values()), default=Decimal(0))
        lines = dict(proposed.lines)
        for product, line in self.lines.items():
            value = lines[product].litre_value if product in lines else usual
            lines[product] = Line.of(line._replace(litre_value=value))
        if is_required and step.if_required and not self.lines and not proposed.least:
            product, least = step.if_required
            lines[product] = Line.of(
                lines[product]._replace(litres=least, max_litres=lines[product].most)
            )
        earliest, latest = self.window or (proposed.earliest, proposed.latest)
        return replace(
            proposed,
            lines={product: line for product, line in lines.items() if line.most or line.litres},
            is_required=is_required,
            earliest=earliest,
            latest=past_midnight(earliest, latest),
        )


class ChoiceError(Exception):
    """Nothing was saved. Holds the causes by station."""

    def __init__(self, faults: Mapping[int, str]) -> None:
        super().__init__(next(iter(faults.values())))
        self.faults = faults
