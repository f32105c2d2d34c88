"""A stored draft outlives new labels, formats and fields, and is told of in today's words."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fleet.models import Compartment, Depot, Product, Station, Tanker
from fleet.services import CompartmentSpec, set_compartments
from orders.models import Order, OrderLine
from orders.services import set_lines
from planning.plans.approval import approve_plan, day_of
from planning.snapshots import drift_wording, values
from planning.snapshots.drift import changes_since_snapshot
from tests.support.plans import add_small_orders, north_plan


def told(plan):
    plan.job.snapshot.refresh_from_db()
    return [drift.text for drift in changes_since_snapshot(plan, day_of(plan))]


def stored_before(model, name, cast):
    """Return a draft stored as it would have been before the model had this field."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(values.NOT_COMPARED, model, values.NOT_COMPARED[model] | {name})
        return north_plan(cast)


def test_new_labels_formats_and_currency_change_no_draft(cast, monkeypatch, settings):
    plan = north_plan(cast)
    settings.CURRENCY = "THB"
    for model in (Order, Tanker, Depot, Station, Product):
        monkeypatch.setattr(model, "describe", lambda row: {"Reworded": "wholly"})
    monkeypatch.setattr(Tanker._meta.get_field("fixed_cost"), "verbose_name", "day rate")
    monkeypatch.setattr(drift_wording, "plain", lambda value: f"{value or 0:.2f}")
    monkeypatch.setitem(drift_wording.TITLES, "tanker", "Truck {}")
    assert told(plan) == []
    Tanker.objects.filter(code="N1").update(fixed_cost=101)
    assert told(plan) == ["Truck N1 has changed: day rate 100.00 → 101.00."]


def test_a_figure_kept_to_other_decimal_places_is_the_same_figure(cast):
    plan = north_plan(cast)
    plan.job.snapshot.described[f"tanker:{cast.n1.pk}"]["values"]["fixed_cost"] = "100.0"
    plan.job.snapshot.save()
    assert told(plan) == []


@pytest.mark.parametrize(
    ("model", "name", "value", "text"),
    [
        (Tanker, "km_cost", Decimal("1.5"), "Tanker N1 has changed: cost per km 1 → 1.5."),
        (Tanker, "metered", False, "Tanker N1 has changed: metered yes → no."),
        (Tanker, "max_payload_kg", 9000, "Tanker N1 has changed: payload (kg) none → 9,000."),
        (Depot, "loading_minutes", 5, "North has changed: loading minutes 0 → 5."),
        (Order, "priority", "low", "The order for Alder has changed: priority normal → low."),
        (
            Order,
            "service_minutes",
            0,
            "The order for Alder has changed: unloading minutes none → 0.",
        ),
    ],
)
def test_a_new_field_counts_only_once_it_leaves_its_default(cast, model, name, value, text):
    plan = stored_before(model, name, cast)
    assert told(plan) == []
    row = {Tanker: cast.n1, Depot: cast.north, Order: cast.order_a}[model]
    model.objects.filter(pk=row.pk).update(**{name: value})
    assert told(plan) == [text]


def test_a_new_field_of_a_part_counts_only_once_it_is_used(cast):
    plan = stored_before(Compartment, "products", cast)
    assert told(plan) == []
    cast.n1.compartments.first().products.add(cast.petrol)
    assert told(plan) == [
        "Tanker N1 has changed: compartments 6,000 / 4,000 → 6,000 (petrol) / 4,000."
    ]


def test_a_field_that_the_layout_does_not_show_is_told_by_compartment(cast, monkeypatch):
    monkeypatch.setitem(values.NOT_COMPARED, Compartment, {"tanker"})
    plan = north_plan(cast)
    cast.n1.compartments.filter(position=2).update(position=5)
    assert told(plan) == ["Tanker N1 has changed: position of compartment 2 2 → 5."]


def test_a_new_default_leaves_stored_values_alone(cast, monkeypatch):
    plan = north_plan(cast)
    monkeypatch.setattr(Tanker._meta.get_field("max_trips"), "get_default", lambda: 3)
    Tanker.objects.filter(code="N1").update(metered=False)
    assert told(plan) == ["Tanker N1 has changed: metered yes → no."]


def test_a_field_that_no_longer_counts_changes_no_draft(cast, monkeypatch):
    plan = north_plan(cast)
    monkeypatch.setitem(values.NOT_COMPARED, Tanker, {"name", "metered"})
    assert told(plan) == []


def test_saving_the_same_parts_again_changes_no_draft(cast):
    plan = north_plan(cast)
    set_compartments(cast.n1, [CompartmentSpec(6000), CompartmentSpec(4000)])
    set_lines(cast.order_a, {cast.petrol: 2000, cast.diesel: 3000})
    approve_plan(cast.dispatcher, plan)


def test_products_added_to_an_order_and_taken_from_it_are_both_told(cast):
    plan = north_plan(cast)
    OrderLine.objects.filter(order=cast.order_b).update(product=cast.petrol)
    assert told(plan) == [
        "The order for Birch has changed: litres of petrol none → 2,500; "
        "litres of diesel 2,500 → none."
    ]


def test_a_larger_day_is_described_in_no_more_queries(cast):
    plan, counts = north_plan(cast), []
    for first in (0, 10):
        add_small_orders(cast, 10, first)
        with CaptureQueriesContext(connection) as queries:
            values.describe_rows(day_of(plan))
        counts.append(len(queries))
    assert counts[0] == counts[1]
