"""The invented tanks, each with its latest reading. Their history comes with the deliveries'."""

import datetime
import math
import random
from collections.abc import Iterator, Sequence

from fleet.models import Depot, Product, Station
from planning.demo.invented import DAY_SHIFT
from planning.demo.regulars import DAYS_OFF, EVERY_DAY, REGULARS, Regular
from planning.demo.rows import demo_products
from portal import company
from stock.demo.levels import Trade
from stock.forecasting.minutes import DAY, HOUR, midnight_of, shown_at
from stock.models import DayOff, Reading, SalesChange, Source, Tank
from stock.moments import minute_now, moment_at
from stock.refreshing import refresh

GAUGE_GAP = 2 * HOUR
DIP_TIME, USUAL_CALL, CLOSING_DIP = 6 * HOUR, 10 * HOUR, 22 * HOUR
SHIFTS_END = DAY_SHIFT["shift_end"]
ONE_DAY = datetime.timedelta(1)
HEEL = 0.05  # of capacity
DAYS_HELD = 6.5  # of sales, by a full tank
RESERVE_DAYS = 0.8, 2.6  # the range of what a tank still holds when its tanker calls
DAILY_CALL_RESERVE = 2.8  # whether or not today's tanker has been

TWO_DIESEL_TANKS, FALSE_ZERO, SILENT_GAUGE, NEW_TANK = "S103", "S114", "S122", "S111"
SILENT_FOR = 7 * HOUR
NEW_TANK_CODE = "3"
# The one of these that has waited longest for its tanker is about to run dry.
MAY_RUN_DRY = "S115", "S121", "S123", "S132"
DRY_BY, DRY_WITHIN = 20 * HOUR, 2 * HOUR  # tonight, but never at once


def has_gauge(code: str) -> bool:
    named = TWO_DIESEL_TANKS, FALSE_ZERO, SILENT_GAUGE, *MAY_RUN_DRY
    return code in named or int(code[1:]) % 5 < 2


def last_read(code: str, now: float) -> float:
    """Return when the station's gauge last reported, or its tanks were last dipped."""
    if code == SILENT_GAUGE:
        now -= SILENT_FOR
    return now - (now % GAUGE_GAP if has_gauge(code) else (now - DIP_TIME) % DAY)


def invented_reading(tank: Tank, time: float, litres: float) -> Reading:
    source = Source.GAUGE if has_gauge(tank.station.code) else Source.DIP
    litres = round(litres) if source == Source.GAUGE else round(litres / 50) * 50
    return Reading(tank_id=tank.pk, taken_at=moment_at(time), litres=litres, source=source)


@company.read_once()
def load_tanks(depots: Sequence[Depot]) -> None:
    """Do nothing if any of these depots' stations has a tank."""
    if not depots or Tank.objects.filter(station__depot__in=depots).exists():
        return
    regulars = Station.objects.filter(depot__in=depots, code__in=REGULARS, retired=False)
    stations = list(regulars.select_related("depot"))
    products, now, today = demo_products(), minute_now(), company.today()
    tanks = Tank.objects.bulk_create(
        tank for station in stations for tank in _tanks_of(station, products)
    )
    dry = max(MAY_RUN_DRY, key=lambda code: _days_since_call(REGULARS[code], today))
    Reading.objects.bulk_create(
        reading for tank in tanks for reading in _latest(tank, now, tank.station.code == dry)
    )
    _add_calendar(depots, today)
    refresh(station.pk for station in stations)


def _tanks_of(station: Station, products: dict[str, Product]) -> Iterator[Tank]:
    sales = list(REGULARS[station.code].daily_litres.items())
    if station.code == TWO_DIESEL_TANKS:
        _, diesel = sales[0]
        sales[:1] = ("diesel", diesel * 6 // 10), ("diesel", diesel * 4 // 10)
    if station.code == NEW_TANK:
        sales.append(("hvo", 400))
    for number, (product, daily) in enumerate(sales, start=1):
        capacity = max(math.ceil(daily * DAYS_HELD / (0.95 - HEEL) / 2000) * 2000, 6000)
        yield Tank(
            station=station,
            code=str(number),
            product=products[product],
            capacity=capacity,
            safe_fill=capacity * 95 // 100,
            heel=round(capacity * HEEL),
            daily_litres=daily,
        )


def _days_since_call(regular: Regular, today: datetime.date) -> int:
    return min((today.weekday() - weekday) % 7 for weekday in regular.weekdays)


def _latest(tank: Tank, now: float, runs_dry: bool) -> Iterator[Reading]:
    """It is after yesterday's deliveries, so that it holds good with or without their records."""
    code, midnight, daily = tank.station.code, now - now % DAY, tank.daily_litres or 0
    regular, time = REGULARS[code], last_read(code, now)
    if not has_gauge(code):
        time = max(time, midnight - DAY + CLOSING_DIP)
    trade = Trade(regular, time - GAUGE_GAP, now + 7 * DAY)
    if runs_dry and tank.code == "1":
        days = trade.between(time, max(midnight + DRY_BY, now + DRY_WITHIN))
    elif len(regular.weekdays) == len(EVERY_DAY):
        days = DAILY_CALL_RESERVE
    else:
        reserve = random.Random(f"reserve {code} {tank.product.code}").uniform(*RESERVE_DAYS)
        days = reserve + trade.between(time, _next_call(tank.station, now))
    level = min(tank.heel + days * daily, tank.safe_fill)
    if (code, tank.code) == (NEW_TANK, NEW_TANK_CODE):
        level = 0.7 * tank.capacity
    if code in (FALSE_ZERO, SILENT_GAUGE):
        before = time - GAUGE_GAP
        yield invented_reading(tank, before, level + daily * trade.between(before, time))
    yield invented_reading(tank, time, 0 if (code, tank.code) == (FALSE_ZERO, "1") else level)


def _next_call(station: Station, now: float) -> float:
    """The demo leaves today's orders to be planned. In the evening they wait for the next day."""
    today = shown_at(now).date()
    date = max(REGULARS[station.code].until_next_call(today - ONE_DAY)) + ONE_DAY
    if date == today and now % DAY >= SHIFTS_END:
        date += ONE_DAY
        if station.depot and DAYS_OFF.get(station.depot.code) == date.weekday():
            date += ONE_DAY
    return midnight_of(date) + USUAL_CALL


def _add_calendar(depots: Sequence[Depot], today: datetime.date) -> None:
    off = [DayOff(depot=row, weekday=DAYS_OFF[row.code]) for row in depots if row.code in DAYS_OFF]
    DayOff.objects.bulk_create(off, ignore_conflicts=True)
    SalesChange.objects.bulk_create(
        SalesChange(
            depot=depot,
            first_day=today + datetime.timedelta(4),
            last_day=today + datetime.timedelta(5),
            percent=25,
            note="An invented festival",
        )
        for depot in depots
        if depot.code == "EAST"
    )
