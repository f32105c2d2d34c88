"""The database holds the invariants, whatever writes to it."""

import pytest
from django.db import IntegrityError
from django.db.models import ProtectedError

from accounts.models import User
from fleet.models import Compartment, Depot, Distance, Product, Station, Tanker
from orders.models import Order, OrderLine
from tests.support.cast import make_plan


@pytest.mark.parametrize(
    ("model", "values"),
    [
        (Product, {"density": 0}),
        (Product, {"code": "PETROL"}),
        (Station, {"code": "n"}),
        (Station, {"code": ""}),
        (Station, {"depot": None}),
        (Station, {"lat": None}),
        (Station, {"lat": 91}),
        (Station, {"opens": 600, "closes": 500}),
        (Depot, {"lon": -181}),
        (Tanker, {"km_cost": -1}),
        (Tanker, {"max_trips": 0}),
        (Tanker, {"shift_start": 600, "shift_end": 500}),
        (Compartment, {"litres": 0}),
        (Compartment, {"position": 13}),
        (Distance, {"km": -1}),
        (Distance, {"km": None, "minutes": 5}),
        (Order, {"priority": "urgent"}),
        (Order, {"earliest": 600, "latest": 500}),
        (OrderLine, {"litres": 0}),
        (User, {"role": "owner"}),
        (User, {"is_superuser": True}),
    ],
)
def test_a_broken_row_is_refused(cast, model, values):
    first = model.objects.order_by("pk").first()
    with pytest.raises(IntegrityError):
        model.objects.filter(pk=first.pk).update(**values)


def test_nothing_that_a_plan_refers_to_can_be_deleted(cast):
    make_plan(cast.dispatcher, cast.north, method="two-phase")
    for row in (cast.n1, cast.a, cast.north, cast.diesel, cast.order_a):
        with pytest.raises(ProtectedError):
            row.delete()
