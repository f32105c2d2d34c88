"""Real threads, each with its own connection."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Event

from django.db import connection, transaction

from stock.models import Reading, Source, StoredForecast
from stock.recording import NewReading, record_readings
from stock.refreshing import hold
from tests.deliveries.test_at_once import at_once, closing
from tests.support.reports import moment


def test_writers_take_turns_and_a_driver_never_waits_for_one(transactional_db, tanks):
    batch = [NewReading(tank, moment("06:00"), 8800) for tank in (tanks.one, tanks.far_tank)]
    sends = [partial(record_readings, batch[::way], Source.API, None) for way in (1, -1, 1, -1)]
    assert sorted(each.added for each in at_once(*sends)) == [0, 0, 0, 2]
    if connection.vendor != "postgresql":
        return  # SQLite has one writer at a time

    has_reported = Event()

    def drive():
        with transaction.atomic():
            for tank in (tanks.far_tank, tanks.one):
                record_readings([NewReading(tank, moment("07:00"), 8700)], Source.DRIVER, None)
            has_reported.set()

    # Each takes one station and then wants the other's.
    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            hold([tanks.a.pk])
            driven = pool.submit(closing, drive)
            assert has_reported.wait(30)
            hold([tanks.far.pk])
            assert Reading.objects.filter(source=Source.DRIVER).count() == 2
        driven.result()
    assert set(StoredForecast.objects.values_list("read_at", flat=True)) == {moment("07:00")}
