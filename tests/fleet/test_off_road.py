import datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError
from django.utils import timezone

from accounts.audit import changes_of
from fleet.models import OffRoad
from fleet.off_road import take_off_road, tankers_available
from planning.plans.approval import approval_state
from tests.support.cast import DATE, make_plan


def day(offset):
    return DATE + datetime.timedelta(offset)


@pytest.mark.parametrize(("last", "away"), [(0, [0]), (1, [0, 1]), (None, [0, 1, 2])])
def test_both_ends_of_a_period_count(cast, last, away):
    take_off_road(cast.dispatcher, cast.n1, DATE, None if last is None else day(last))
    days = range(-1, 3)
    assert [n for n in days if cast.n1 not in tankers_available([cast.north], day(n))] == away


def test_only_the_plans_for_those_dates_are_overtaken(cast):
    plan = make_plan(cast.dispatcher, cast.north, method="two-phase")
    take_off_road(cast.dispatcher, cast.n1, day(1), day(3))
    assert approval_state(plan, cast.dispatcher).drift == []
    take_off_road(cast.dispatcher, cast.n1, DATE, DATE)
    (drift,) = approval_state(plan, cast.dispatcher).drift
    assert drift.text == "Tanker N1 is no longer available."


def test_a_repeat_changes_nothing_and_a_new_end_replaces_the_old(cast):
    for last in (None, None, day(2)):
        take_off_road(cast.dispatcher, cast.n1, DATE, last)
    assert OffRoad.objects.get().last_day == day(2)
    assert [change.differences for change in changes_of(cast.n1)] == [
        [["Off the road", "from 25 Mar 2026", "25 Mar 2026 – 27 Mar 2026"]],
        [["Off the road", "", "from 25 Mar 2026"]],
    ]


def test_wrong_dates_and_wrong_people_are_refused(cast):
    with pytest.raises(ValidationError, match="ends before it starts"):
        take_off_road(cast.dispatcher, cast.n1, DATE, day(-1))
    for user in (cast.manager, cast.outsider):
        with pytest.raises(PermissionDenied):
            take_off_road(user, cast.n1, DATE, DATE)
    with pytest.raises(IntegrityError):
        OffRoad.objects.create(tanker=cast.n1, first_day=DATE, last_day=day(-1))


def test_dates_are_added_shown_and_removed_on_the_pages(cast, visit):
    client, add = visit(cast.dispatcher), f"/tankers/{cast.n1.pk}/off-road/"
    form = {"first_day": timezone.localdate(), "reason": "<b>Brakes"}
    assert "ends before it starts" in client.post(add, form | {"last_day": "2001-01-01"}).text
    assert "&lt;b&gt;Brakes" in client.post(add, form, follow=True).text
    period = OffRoad.objects.get()
    assert period.dates[1:] in visit(cast.manager).get("/tankers/").text
    remove = f"/off-road/{period.pk}/delete/"
    for user, status in ((cast.manager, 403), (cast.outsider, 404)):
        assert [visit(user).post(url, form).status_code for url in (add, remove)] == [status] * 2
    client.post(remove)
    assert not OffRoad.objects.exists()
    assert changes_of(cast.n1).count() == 2


def test_the_admin_inline_is_logged_too(cast, visit):
    client, url = visit(cast.admin), f"/admin/fleet/tanker/{cast.s1.pk}/change/"
    page = client.get(url).context
    forms = [page["adminform"].form]
    for inline in page["inline_admin_formsets"]:
        forms += [inline.formset.management_form, *inline.formset]
    data = {f.html_name: f.value() for form in forms for f in form if f.value() is not None}
    client.post(url, data | {"off_road-TOTAL_FORMS": 1, "off_road-0-first_day": DATE})
    assert changes_of(cast.s1).get().differences == [["Off the road", "", "from 25 Mar 2026"]]
