"""What warnings about stock add to Today and to a plan's page, with 300 stops at managed stations.

python -m benchmarks.stock_watch [--only sqlite|postgresql]

Each page is drawn in turn with the 600 tanks in use and with them retired, and timed by the CPU.
"""

import datetime
import random
import statistics
import time
from collections.abc import Callable

from benchmarks.databases import on_each_database
from benchmarks.figures import show

RUNS = 3
MOST_RATIO = 1.5


def measure() -> None:
    from django.test import Client
    from django.utils import timezone
    from orjson import dumps

    from benchmarks.busy_day import build
    from deliveries.links import day_behind
    from deliveries.phone.batches import entries_in, record_each
    from planning.editing.copies import copy_as_draft
    from planning.models import Plan, PlanStatus
    from stock.models import Source, Tank
    from stock.recording import NewReading, record_readings

    user, phones = build()
    approved = Plan.objects.get(status=PlanStatus.APPROVED)
    draft = copy_as_draft(user, approved, approved.revision)
    add_tanks()
    for phone in phones:  # each has loaded, and made its first stop
        entries = [{k: v for k, v in e.items() if k != "litres"} for e in phone.entries[:2]]
        assert (day := day_behind(phone.token))
        record_each(day, entries_in(dumps({"entries": entries})))
    desk, chance, tanks = (
        Client(SERVER_NAME="localhost"),
        random.Random(2),
        list(Tank.objects.all()),
    )
    desk.force_login(user)

    def read_some(count: int) -> Callable[[], object]:
        def read() -> None:
            some, now = chance.sample(tanks, count), timezone.now()
            levels = [NewReading(tank, now, tank.forecast.figures["level"] - 50) for tank in some]
            record_readings(
                [n._replace(litres=round(n.litres)) for n in levels], Source.GAUGE, None
            )

        return read

    def seconds(address: str, *, retired: bool) -> float:
        Tank.objects.update(retired=retired)
        began = time.process_time()
        assert desk.get(address).status_code == 200
        return time.process_time() - began

    for name, address, change in (
        ("Today, 20 tanks read since the last look", "/today/", read_some(20)),
        ("Today, every tank read since", "/today/", read_some(len(tanks))),
        ("The approved plan", approved.get_absolute_url(), read_some(20)),
        ("A draft", draft.get_absolute_url(), read_some(20)),
    ):
        pairs = []
        for _ in range(RUNS):
            change()
            pairs.append((seconds(address, retired=True), seconds(address, retired=False)))
        without, with_tanks = (statistics.median(each) for each in zip(*pairs, strict=True))
        ratio = with_tanks / without
        show(name, f"{ratio:.2f} x {without:.3f} s")


def add_tanks() -> None:
    """Give each station an invented tank of each product, read twice a day for a week."""
    from django.utils import timezone

    from fleet.models import Product, Station
    from stock.models import Source, Tank
    from stock.recording import NewReading, record_readings

    chance, readings = random.Random(1), []
    dawn = timezone.now() - datetime.timedelta(hours=11)
    for station in Station.objects.all():
        for product in Product.objects.all():
            sizes = {"capacity": 40_000, "safe_fill": 38_000, "heel": 1000}
            tank = Tank.objects.create(station=station, product=product, code=product.code, **sizes)
            daily, left = chance.randrange(1000, 3000, 2), chance.randrange(1500, 15_000)
            readings += [
                NewReading(tank, dawn - datetime.timedelta(hours=12 * n), left + n * daily // 2)
                for n in range(14)
            ]
    record_readings(readings, Source.GAUGE, None)


if __name__ == "__main__":
    on_each_database(measure)
