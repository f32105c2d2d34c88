"""What a dispatcher should know of a tank before trusting its forecast."""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.urls import reverse

from fleet.models import Station
from orders.models import Order
from stock.forecasting.minutes import midnight_of
from stock.managed import Services, first_start
from stock.models import Reading
from stock.moments import minute_at
from stock.outlooks import TankStock
from stock.overview.wording import day_words, when


class Note(NamedTuple):
    text: str
    remedy: str
    url: str
    is_for_anyone: bool = False  # the remedy; a manager is spared those that change things


def notes_on(tanks: Sequence[TankStock], flagged: Sequence[Reading], now: float) -> Iterator[Note]:
    """The tanks are of one station."""
    if stale := [tank for tank in tanks if tank.is_stale and not tank.lacks]:
        read_at = min(tank.forecast.read_at for tank in stale if tank.forecast)
        names = ", ".join(_name(tank) for tank in stale)
        text = f"{names}: no good reading since {when(read_at, now)}, so the margin is wider."
        yield _dip_note(text, stale[0])
    for tank in tanks:
        if tank.lacks:
            text = f"{_name(tank)} needs {tank.lacks}. Until then nothing is proposed for it."
            url = tank.row.get_absolute_url()
            yield Note(text, "Give its sales", url) if tank.forecast else _dip_note(text, tank)
        if own := [reading for reading in flagged if reading.tank_id == tank.row.pk]:
            yield _flag_note(tank, own, now)


def notes_on_orders(
    station: Station, orders: Sequence[Order], services: Services, date: datetime.date, now: float
) -> Iterator[Note]:
    for order in (row for row in orders if not row.is_optional):
        if first_start(order, services.on(station, order.date)) is None:
            cause = "it is in no plan, and no tanker can call"
        elif services.has_lapsed(order, station, date):
            cause = "it is still in no approved plan"
        else:
            continue
        day = day_words(midnight_of(order.date), now)
        text = f"Its order for {day} is not counted: {cause}."
        yield Note(text, "See the order", order.get_absolute_url(), True)


def _name(tank: TankStock) -> str:
    return f"Tank {tank.row.code} ({tank.row.product.label})"


def _dip_note(text: str, tank: TankStock) -> Note:
    station = tank.row.station
    return Note(
        text, "Enter a dip", reverse("dips", query={"depot": station.depot_id, "q": station.code})
    )


def _flag_note(tank: TankStock, readings: Sequence[Reading], now: float) -> Note:
    last = readings[-1]
    cause, time = last.get_flag_display().lower(), when(minute_at(last.taken_at), now)
    text = f"{_name(tank)}: the reading of {time} is left out of the forecast ({cause})"
    more = f", and so {'is' if len(readings) == 2 else 'are'} {len(readings) - 1:,} before it"
    text += f"{more}." if len(readings) > 1 else "."
    return Note(
        text, "See the readings", reverse("reading-list", query={"tank": tank.row.pk}), True
    )
