"""What the portal says of a day when not everything fits."""

import re

import pytest
from django.utils.html import strip_tags

from fleet.models import Tanker
from orders.models import Order
from planning.editing.copies import copy_as_draft
from planning.editing.edits import move_order, undo
from planning.editing.moves import Destination
from planning.exports.tables import PlanTables
from planning.models import Plan
from tests.support.api import Api
from tests.support.cast import add_order, make_plan
from tests.support.plans import north_plan


@pytest.fixture
def overloaded(cast):
    """N1 alone takes 9,500 L to Birch, or else the other two orders' 7,500 L."""
    Tanker.objects.filter(code="N2").delete()
    cast.large = add_order(cast.b, {cast.diesel: 9500}, reference="large")
    return cast


def note(client, plan):
    page = client.get(plan.get_absolute_url()).text
    part = re.search(r'<div id="most-litres">(.*?)<div class="card workspace">', page, re.DOTALL)
    return " ".join(strip_tags(part[1]).split())


def test_the_bound_is_on_the_page_in_the_api_the_admin_and_the_files(overloaded, visit):
    plan, client = make_plan(overloaded.dispatcher, overloaded.north), visit(overloaded.admin)
    assert note(client, plan) == (
        "Delivers 9,500 L of the 17,000 L ordered. No plan can deliver more. "
        "The other 7,500 L must wait, or needs more tankers, time or fuel."
    )
    shown = Api(overloaded.manager)("GET", f"/plans/{plan.pk}/")
    assert (shown["most_litres"], shown["must_go"]) == (9500, {"ordered": 17_000, "planned": 9500})
    assert client.get(f"{plan.get_absolute_url()}plan.json").json()["most_litres"] == 9500
    assert "Most litres" in client.get(f"/admin/planning/plan/{plan.pk}/change/").text
    summary = dict(PlanTables(plan).workbook()["Summary"][1])
    assert (summary["must_go_ordered"], summary["most_litres"]) == (17_000, 9500)


def test_a_day_on_which_everything_fits_says_nothing(cast, visit):
    plan, client = north_plan(cast), visit(cast.admin)
    assert note(client, plan) == ""
    assert "Most litres" not in client.get(f"/admin/planning/plan/{plan.pk}/change/").text
    assert "most_litres" not in dict(PlanTables(plan).workbook()["Summary"][1])


def test_priorities_explain_a_plan_that_delivers_less(overloaded, visit):
    Order.objects.filter(pk=overloaded.order_a.pk).update(priority="high")
    said = note(visit(overloaded.manager), make_plan(overloaded.dispatcher, overloaded.north))
    assert "Delivers 7,500 L of the 17,000 L ordered. No plan can deliver more than 9,500" in said
    assert "Unserved by priority: 0 L high, 9,500 L normal. Higher priorities go first" in said


def test_a_bound_that_rules_nothing_out_says_so(overloaded, visit):
    plan = make_plan(overloaded.dispatcher, overloaded.north)
    Plan.objects.update(most_litres=17_000)
    assert "ordered. It is not proven that" in note(visit(overloaded.manager), plan)


def test_it_outlives_an_edit_a_copy_and_an_undo(overloaded, visit):
    user = overloaded.dispatcher
    plan = make_plan(user, overloaded.north)
    move_order(user, plan, plan.revision, overloaded.large.pk, Destination())
    said = "Delivers 0 L of the 17,000 L ordered. No plan can deliver more than 9,500 L."
    assert said in note(visit(user), plan)
    assert copy_as_draft(user, plan, plan.revision).most_litres == 9500
    undo(user, plan, plan.revision)
    assert plan.most_litres == 9500


def test_an_edit_that_delivers_more_withdraws_it_for_good(overloaded, refutations):
    user = overloaded.dispatcher
    plan = make_plan(user, overloaded.north)
    move_order(user, plan, plan.revision, overloaded.large.pk, Destination())
    Plan.objects.update(most_litres=1000)
    move_order(user, plan, plan.revision, overloaded.order_b.pk, Destination(tanker="N1"))
    assert plan.most_litres is None
    assert "over 1000 L" in refutations.pop()
    undo(user, plan, plan.revision)
    assert plan.most_litres is None
