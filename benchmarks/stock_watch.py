"""What warnings about stock add to Today and to a plan's page, with 300 stops at managed stations.

python -m benchmarks.stock_watch [--only sqlite|postgresql]

Each page is drawn in turn with the 600 tanks retired and in use, and timed by this process's CPU.
"""

import datetime
import random
import statistics
import time

import orjson

from benchmarks.databases import on_each_database
from benchmarks.figures import show

RUNS = 7
FEW_TANKS = 20


def measure() -> None:
    from django.test import Client

    from benchmarks.busy_day import build
    from deliveries.links import day_behind
    from deliveries.phone.batches import entries_in, record_each
    from planning.editing.copies import copy_as_draft
    from planning.models import Plan, PlanStatus
    from stock.models import Tank

    user, phones = build()
    approved = Plan.objects.get(status=PlanStatus.APPROVED)
    draft = copy_as_draft(user, approved, approved.revision)
    add_tanks()
    for phone in phones:  # each has loaded, and made its first stop
        day = day_behind(phone.token)
        assert day
        entries = [entry | {"litres": None} for entry in phone.entries[:2]]
        record_each(day, entries_in(orjson.dumps({"entries": entries})))
    desk, chance = Client(SERVER_NAME="localhost"), random.Random(2)
    desk.force_login(user)

    def seconds(address: str, *, retired: bool) -> float:
        Tank.objects.update(retired=retired)
        began = time.process_time()
        answer = desk.get(address)
        assert answer.status_code == 200, answer
        return time.process_time() - began

    for name, address, changed in (
        (f"Today, {FEW_TANKS} tanks read since the last look", "/today/", FEW_TANKS),
        ("Today, every tank read since", "/today/", Tank.objects.count()),
        ("The approved plan", approved.get_absolute_url(), FEW_TANKS),
        ("A draft", draft.get_absolute_url(), FEW_TANKS),
    ):
        pairs = []
        for _ in range(RUNS):
            read_again(changed, chance)
            pairs.append((seconds(address, retired=True), seconds(address, retired=False)))
        ratio = statistics.median(watched / plain for plain, watched in pairs)
        show(name, f"{ratio:.2f} times {statistics.median(plain for plain, _ in pairs):.3f} s")


def add_tanks() -> None:
    """Give each station an invented tank of each product, read twice a day for a week."""
    from django.utils import timezone

    from fleet.models import Product, Station
    from stock.models import Source, Tank
    from stock.recording import NewReading, record_readings

    chance, readings = random.Random(1), []
    dawn = timezone.now() - datetime.timedelta(hours=11)
    sizes = {"capacity": 40_000, "safe_fill": 38_000, "heel": 1000}
    for station in Station.objects.all():
        for product in Product.objects.all():
            tank = Tank.objects.create(station=station, product=product, code=product.code, **sizes)
            daily, left = chance.randrange(1000, 3000, 2), chance.randrange(1500, 15_000)
            readings += [
                NewReading(tank, dawn - datetime.timedelta(hours=12 * n), left + n * daily // 2)
                for n in range(14)
            ]
    record_readings(readings, Source.GAUGE, None)


def read_again(count: int, chance: random.Random) -> None:
    from django.utils import timezone

    from stock.models import Source, StoredForecast
    from stock.recording import NewReading, record_readings

    rows = chance.sample(list(StoredForecast.objects.select_related("tank")), count)
    now = timezone.now()
    levels = [NewReading(row.tank, now, round(row.figures["level"]) - 50) for row in rows]
    record_readings(levels, Source.GAUGE, None)


if __name__ == "__main__":
    on_each_database(measure)
