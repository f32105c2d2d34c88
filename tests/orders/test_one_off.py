from orders.models import Order
from tests.fields.places import Change, places_missed
from tests.fields.register import Trial, add_rows


def test_being_one_off_is_carried_everywhere_but_into_a_plan_or_a_copied_day(cast):
    change = Change(add_rows(cast), Order, "one_off", Trial(True))
    assert places_missed(change) == {"snapshot", "drift", "copied day"}
