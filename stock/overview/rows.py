"""A station's row on the Stock page, with a line for each product."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleet.models import Depot
from stock.forecasting.outlook import SLACK, Outlook
from stock.outlooks import ProductStock
from stock.overview.coming import Coming, coming_to
from stock.overview.notes import Note, notes_on, notes_on_orders
from stock.overview.survey import Standing, Survey
from stock.overview.wording import about
from stock.proposing.needs import ROUND_LITRES

USUAL_DROP = 0.5  # of what a tank holds between its heel and its safe fill


def fits_from(outlook: Outlook, litres: float, now: float) -> float | None:
    """Return when a drop fits even if sales are slack, and leaves room for those to come."""
    if outlook.room_to_spare(now, SLACK) >= litres:
        return now
    start = max([now, *(each.time + 1 for each in outlook.deliveries)])
    excess = outlook.level(start, SLACK) + litres - outlook.safe_fill
    gone = outlook.sold + SLACK * outlook.error
    fits = (outlook.times >= start) & (gone - np.interp(start, outlook.times, gone) >= excess)
    if litres > outlook.safe_fill - outlook.heel or not fits.any():
        return None
    return float(outlook.times[fits.argmax()])


@dataclass(frozen=True, eq=False)
class Line:
    """A product that can be forecast."""

    stock: ProductStock
    outlook: Outlook  # with no open order
    runs_out: float | None
    runs_dry_first: bool
    coming: Sequence[Coming]
    now: float

    @cached_property
    def level(self) -> int:
        return round(self.outlook.level(self.now))

    @property
    def percent(self) -> int:
        return min(round(100 * self.level / self.outlook.safe_fill), 100)

    @property
    def heel_percent(self) -> int:
        return round(100 * self.outlook.heel / self.outlook.safe_fill)

    @property
    def is_dry(self) -> bool:
        return self.runs_out is not None and self.runs_out <= self.now

    @property
    def run_out_words(self) -> str:
        if self.runs_out is None:
            return "not for weeks"
        words = about(self.runs_out, self.now)
        return f"dry since {words}" if self.is_dry else words

    @cached_property
    def drop(self) -> int:
        """The litres of its next order, or else of a usual drop."""
        ordered = (each.arrival.litres for each in self.coming if not each.arrival.plan)
        usual = USUAL_DROP * (self.outlook.safe_fill - self.outlook.heel)
        return next(filter(None, ordered), 0) or int(usual - usual % ROUND_LITRES or usual)

    @cached_property
    def fits_from(self) -> float | None:
        return fits_from(self.outlook, self.drop, self.now)

    @property
    def fits_words(self) -> str:
        if self.fits_from is None:
            return "not for weeks"
        return "now" if self.fits_from <= self.now else about(self.fits_from, self.now)


@dataclass(frozen=True)
class Row:
    standing: Standing
    depot: Depot
    lines: Sequence[Line]
    notes: Sequence[Note]
    obstacle: str

    @property
    def first_dry(self) -> Line | None:
        return next((line for line in self.lines if line.runs_out == self.standing.runs_out), None)


def row_of(survey: Survey, standing: Standing) -> Row:
    station, now, lines = standing.station, survey.now, []
    orders = survey.orders[station.pk]
    for stock in standing.products:
        if stock.outlook:
            time = standing.run_outs.get(stock.product.code)
            is_first = time is not None and time <= standing.first_chance
            coming = coming_to(stock, orders, survey.services, survey.date, now)
            lines.append(Line(stock, stock.outlook, time, is_first, coming, now))
    tanks = [tank for stock in standing.products for tank in stock.tanks]
    notes = list(notes_on(tanks, standing.flagged, now))
    notes += notes_on_orders(station, orders, survey.services, survey.date, now)
    depot = survey.services.days.depots[station.depot_id]
    return Row(standing, depot, lines, notes, survey.services.obstacle(station, survey.date))
