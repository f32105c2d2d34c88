"""A day under way, for tests of what comes after approval."""

import datetime
import uuid
from contextlib import contextmanager
from unittest import mock

from deliveries.entries import Entry
from deliveries.models import DriverDay, Source
from deliveries.recording import record
from planning.plans.approval import approval_state, approve_plan
from tests.support.cast import DATE


def moment(clock, date=DATE):
    """`clock` is such as "09:30". The tests' company keeps UTC."""
    return datetime.datetime.combine(date, datetime.time.fromisoformat(clock), datetime.UTC)


@contextmanager
def clock_at(clock, date=DATE):
    """Stop Django's clock, in a live server's threads too."""
    with mock.patch("django.utils.timezone.now", return_value=moment(clock, date)):
        yield


def approved(user, plan):
    approve_plan(user, plan, replaces=approval_state(plan, user).replaces)
    return plan


def day_of_tanker(tanker, shift=1, date=DATE):
    return DriverDay.find(date=date, depot_id=tanker.depot_id, tanker_id=tanker.pk, shift=shift)


def report(tanker, kind, clock, trip=None, stop=None, litres=None, key="", shift=1, **fields):
    """Record it as the tanker's phone would. `litres` is by product."""
    by_id = litres and {product.pk: amount for product, amount in litres.items()}
    key, at = key or str(uuid.uuid4()), moment(clock)
    entry = Entry(key, kind, at, trip=trip, stop=stop, litres=by_id, entered_at=at, **fields)
    return record(day_of_tanker(tanker, shift), entry, Source.PHONE).report
