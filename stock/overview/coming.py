"""The fuel that is ordered for a station's tanks, or on its way to them."""

import datetime
from collections.abc import Iterable
from typing import NamedTuple

from django.urls import reverse

from orders.models import Order
from portal.figures import grouped, litres
from stock.inflows import Arrival
from stock.managed import Services
from stock.outlooks import ProductStock
from stock.overview.wording import day_words, on_the_minute


class Coming(NamedTuple):
    arrival: Arrival  # for an order, its sure litres at the soonest that they could come
    most: int
    words: str
    url: str

    @property
    def amount(self) -> str:
        sure = self.arrival.litres
        if sure == self.most:
            return litres(sure)
        return f"{grouped(sure)}–{litres(self.most)}" if sure else f"Up to {litres(self.most)}"


def coming_to(
    stock: ProductStock,
    orders: Iterable[Order],
    services: Services,
    date: datetime.date,
    now: float,
) -> list[Coming]:
    """Return what approved plans and these open orders will bring, in order of time.

    `date` is the day to plan, which may no longer count on today's orders.
    """
    found = [
        Coming(
            each,
            each.litres,
            f"due {on_the_minute(each.time, now)}",
            reverse("plan", args=[each.plan]),
        )
        for each in stock.arrivals
        if each.plan and each.time >= now
    ]
    for order in orders:
        time = services.counted_start(order, stock.station, date)
        for line in order.lines.all():
            if time is not None and line.product_id == stock.product.pk:
                arrival = Arrival(time, 0 if order.is_optional else line.litres, order.pk)
                kind = "optional" if order.is_optional else "ordered"
                words = f"{kind} for {day_words(time, now)}"
                found.append(Coming(arrival, line.most, words, order.get_absolute_url()))
    return sorted(found, key=lambda each: each.arrival.time)
