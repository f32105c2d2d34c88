from decimal import Decimal

import pytest

from fleet.models import Tanker
from planning.editing.edits import move_order, undo
from planning.editing.moves import Destination
from planning.models import Plan
from planning.plans.approval import approve_plan
from tests.support.plans import north_plan, plan_with


def move(cast, plan, destination):
    move_order(cast.dispatcher, plan, plan.revision, cast.order_b.pk, destination)
    return plan.lower_bound, plan.optimal


def take_back(cast, plan):
    undo(cast.dispatcher, plan, plan.revision)
    return plan.lower_bound, plan.optimal


@pytest.mark.parametrize("optimal", [True, False])
def test_an_edit_that_beats_the_bound_withdraws_it_for_good(cast, refutations, optimal):
    apart = [(cast.n1, [cast.order_a]), (cast.n2, [cast.order_b])]
    plan = plan_with(cast.dispatcher, [cast.north], apart, optimal=True)
    Plan.objects.update(optimal=optimal)
    assert move(cast, plan, Destination(trip=1)) == (None, False)
    assert plan.cost == 127
    assert "the stored plan" in refutations.pop()
    assert take_back(cast, plan) == (None, False)


def test_a_plan_that_the_first_release_called_optimal_is_edited_undone_and_approved(cast):
    """Its bound is 9 short of its cost, which then counted as meeting it."""
    Tanker.objects.update(fixed_cost=99_000_000)
    plan = north_plan(cast)
    bound = plan.cost - Decimal(9)
    Plan.objects.update(lower_bound=bound)
    assert move(cast, plan, Destination(tanker="N2")) == (bound, False)
    first = plan.undo_steps.get()
    del first.before["plan_cost"], first.before["plan_splits"]
    first.save()
    assert move(cast, plan, Destination(trip=1)) == (bound, False)
    assert [take_back(cast, plan), take_back(cast, plan)] == [(bound, False), (bound, True)]
    approve_plan(cast.dispatcher, plan)
    assert Plan.objects.get().status == "approved"
