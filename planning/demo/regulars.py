"""The invented stations whose tanks the company keeps filled. Their orders follow their sales."""

import datetime
import itertools
import random
from collections.abc import Iterator, Mapping
from typing import NamedTuple

MON, TUE, WED, THU, FRI, SAT, SUN = EVERY_DAY = range(7)
DAYS_OFF = {"WEST": SUN}
WEEKDAY_TRADE = (0.95, 0.97, 1.0, 1.06, 1.2, 1.02, 0.8)
DAY_SPREAD = 0.08
# The range of a station's litres on an average day.
DAILY_LITRES = {"diesel": (2000, 4000), "gas95": (900, 2000), "hvo": (500, 700)}

# The stations' numbers, by the weekdays on which a tanker calls.
ROUNDS = {
    (TUE, THU, SUN): (103, 109, 115, 127, 133, 145),
    (WED, FRI, SUN): (105, 113, 121, 131, 139, 151),
    (MON, THU, SUN): (111, 123, 141, 157),
    (MON, WED, SAT): (101, 119, 104, 112, 120, 130, 138, 146, 154),
    (MON, WED, FRI): (137, 155, 106, 114, 122, 132, 140, 148, 156),
    (TUE, THU, SAT): (102, 110, 118, 124, 128, 136, 142, 150, 152, 158, 160, 116),
    tuple(EVERY_DAY): tuple(range(161, 191, 3)),
}
WITH_HVO = {"S105", "S112", "S124", "S133"}
HVO_BY_HAND = "S109"  # a regular that keeps one product to itself


class Regular(NamedTuple):
    code: str
    weekdays: tuple[int, ...]
    daily_litres: Mapping[str, int]  # by the product's code

    def sold_on(self, date: datetime.date) -> float:
        """Return the date's trade, in average days."""
        luck = random.Random(f"trade {self.code} {date}").gauss(1, DAY_SPREAD)
        return WEEKDAY_TRADE[date.weekday()] * luck

    def until_next_call(self, date: datetime.date) -> Iterator[datetime.date]:
        """Yield the date, and those after it on which no tanker calls."""
        yield date
        later = (date + datetime.timedelta(days) for days in itertools.count(1))
        yield from itertools.takewhile(lambda day: day.weekday() not in self.weekdays, later)

    def litres_on(self, date: datetime.date) -> dict[str, int]:
        """Return what it will sell before the next call; nothing if there is no call today."""
        if date.weekday() not in self.weekdays:
            return {}
        days = sum(map(self.sold_on, self.until_next_call(date)))
        return {code: round(days * daily / 100) * 100 for code, daily in self.daily_litres.items()}


def _regular(code: str, weekdays: tuple[int, ...]) -> Regular:
    chance = random.Random(f"regular {code}")
    daily = {
        product: chance.randrange(least, most + 1, 100)
        for product, (least, most) in DAILY_LITRES.items()
        if product != "hvo" or code in WITH_HVO
    }
    return Regular(code, weekdays, daily)


REGULARS = {
    f"S{number}": _regular(f"S{number}", weekdays)
    for weekdays, numbers in ROUNDS.items()
    for number in numbers
}
