"""Alerts about stations' tanks, which an app above raises."""

import datetime
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from deliveries.board.alerts.kinds import Alert
from deliveries.board.tankers import TankerDay


class Scene(NamedTuple):
    date: datetime.date
    depots: Collection[int]  # the user's
    tankers: Sequence[TankerDay]  # those that have been read, of the date or running into it
    is_whole: bool = True  # or else only these tankers' own stops are of interest


StockAlerter = Callable[[Scene], Iterable[Alert]]
_alerters: list[StockAlerter] = []


def register_stock_alerter(alerter: StockAlerter) -> None:
    _alerters.append(alerter)


def stock_alerts(scene: Scene) -> list[Alert]:
    return [alert for alerter in _alerters for alert in alerter(scene)]
