"""Real threads, each with its own connection."""

import datetime
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import pytest
from django.db import connection, transaction

from deliveries.models import Delivery, DriverDay, Report, Shortfall
from deliveries.shortfalls import settle_shortfall
from orders.models import Order
from tests.support.api import Api
from tests.support.cast import DATE
from tests.support.reports import clock_at, report


def closing(work):
    try:
        return work()
    finally:
        connection.close()


def at_once(*works):
    together = threading.Barrier(len(works))

    def run(work):
        together.wait()
        return closing(work)

    with ThreadPoolExecutor(len(works)) as pool:
        return list(pool.map(run, works))


def test_one_entry_batch_or_settlement_from_several_senders_counts_once(transactional_db, morning):
    m = morning
    same = partial(report, m.n1, "failed", "07:00", 1, 1, key="same", reason="closed")
    assert len(set(at_once(*[same] * 4))) == 1  # these also race to make the day's row
    assert (Report.objects.count(), DriverDay.objects.count()) == (1, 1)

    rivals = [
        partial(report, m.n1, "delivered", f"07:3{n}", 1, 2, {m.diesel: 2000 + n}) for n in range(4)
    ]
    at_once(*rivals)
    assert Delivery.objects.get(order=m.order_b).litres == 2003

    batch = [
        {"date": str(DATE), "tanker": tanker, "key": "b", "kind": "delivered", "station": station}
        for tanker, station in (("N1", "C"), ("N2", "D"))
    ]
    with clock_at("12:00"):
        send = [
            partial(Api(m.admin).send, "POST", "/reports/bulk/", {"reports": batch[::way]})
            for way in (1, -1, 1, -1)
        ]
        assert sorted(answer.status_code for answer in at_once(*send)) == [200, 200, 200, 201]

        dates = [DATE, DATE + datetime.timedelta(1)] * 2
        settle = [partial(settle_shortfall, m.dispatcher, m.order_a, date) for date in dates]
        assert set(at_once(*settle)) == {Shortfall.objects.get()}
    assert Order.objects.filter(one_off=True).count() == 1
    assert Delivery.objects.count() == 4


def test_a_poll_does_not_pass_over_a_report_that_commits_late(transactional_db, morning):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has one writer at a time.")
    poll = partial(Api(morning.manager).listed, "/reports/?after=0", "key")
    assert poll() == []  # a first request is slow, and would hide a poll that does not wait
    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            report(morning.n1, "loaded", "06:30", 1, key="slow")
            quick = partial(report, morning.n2, "loaded", "06:30", 3, key="quick")
            pool.submit(closing, quick).result()
            polled = pool.submit(closing, poll)
            wait([polled], timeout=0.5)  # time enough to answer too soon
        assert polled.result() == ["slow", "quick"]
