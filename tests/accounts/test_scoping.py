import pytest
from django.contrib import admin
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from accounts.audit import changes_of, editing
from accounts.models import Role, User
from fleet.models import Depot, Distance, Station, Tanker
from orders.models import Order
from planning.models import Plan, PlanJob, Trip
from tests.support.cast import add_user, make_plan


def test_each_role_sees_its_own_depots(cast):
    for model, north, everything in [
        (Depot, 1, 2), (Station, 2, 3), (Tanker, 2, 3), (Order, 2, 3), (Distance, 6, 8),
    ]:  # fmt: skip
        assert model.objects.visible_to(cast.dispatcher).count() == north
        assert model.objects.editable_by(cast.dispatcher).count() == north
        assert model.objects.visible_to(cast.manager).count() == north
        assert model.objects.editable_by(cast.manager).count() == 0
        assert model.objects.editable_by(cast.admin).count() == everything
        assert model.objects.visible_to(AnonymousUser()).count() == 0


def test_a_plan_across_depots_needs_all_of_them_but_a_trip_only_its_own(cast):
    plan = make_plan(cast.admin, cast.north, cast.south, method="two-phase")
    both = add_user("both", Role.MANAGER, cast.north, cast.south)
    assert list(Plan.objects.visible_to(both)) == [plan]
    assert not Plan.objects.visible_to(cast.dispatcher)
    assert not PlanJob.objects.visible_to(cast.dispatcher)
    assert {trip.depot for trip in Trip.objects.visible_to(cast.dispatcher)} == {cast.north}


def test_outsiders_get_404_and_readers_403(cast, visit, client):
    for row in (cast.north, cast.a, cast.n1, cast.order_a):
        url = row.get_absolute_url()
        assert client.get(url).url == f"/accounts/login/?next={url}"
        assert visit(cast.outsider).get(url).status_code == 404
        assert visit(cast.outsider).post(url).status_code == 404
        assert visit(cast.manager).get(url).status_code == 200
        assert visit(cast.manager).post(url).status_code == 403
    for url in ("/depots/new/", "/products/new/", cast.diesel.get_absolute_url()):
        assert visit(cast.dispatcher).post(url).status_code == 403


def test_a_record_cannot_be_moved_out_of_the_users_depots(cast):
    cast.a.depot = cast.south
    with pytest.raises(PermissionDenied), editing(cast.dispatcher, cast.a):
        cast.a.save()
    assert Station.objects.get(pk=cast.a.pk).depot == cast.north


def test_createsuperuser_makes_an_administrator_and_demotion_takes_the_powers(db):
    user = User.objects.create_superuser("root")
    assert (user.role, user.is_superuser) == (Role.ADMINISTRATOR, True)
    user.role = Role.MANAGER
    user.save()
    assert not user.has_perm("accounts.change_user")


def admin_pages(user):
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        if hasattr(model.objects, "visible_to"):
            yield reverse(f"{name}_changelist")
            for row in model.objects.visible_to(user):
                yield reverse(f"{name}_change", args=[row.pk])


@pytest.mark.parametrize("who", ["dispatcher", "manager"])
def test_the_admin_shows_nothing_of_another_depot(cast, visit, who):
    for depot in (cast.north, cast.south):
        make_plan(cast.admin, depot, method="two-phase")
    user = getattr(cast, who)
    assert visit(user).get("/admin/").status_code == 302
    user.is_staff = True
    user.save()
    client = visit(user)
    for url in admin_pages(user):
        page = client.get(url)
        assert page.status_code == 200, url
        assert not any(word in page.text for word in ("SOUTH", "Southdepot", "Farstation")), url
    assert client.get("/admin/accounts/user/").status_code == 403
    assert client.get(f"/admin/fleet/tanker/{cast.s1.pk}/change/").status_code == 302


def test_an_admin_edit_with_inlines_is_one_line_of_history(cast, visit):
    form = {"date": "2026-03-25", "station": cast.b.pk, "priority": "high"}
    form |= {"lines-TOTAL_FORMS": 1, "lines-INITIAL_FORMS": 1, "lines-0-litres": 900}
    form |= {"lines-0-id": cast.order_b.lines.get().pk, "lines-0-product": cast.diesel.pk}
    client, url = visit(cast.admin), f"/admin/orders/order/{cast.order_b.pk}/change/"
    assert "at least 1 form" in client.post(url, form | {"lines-0-DELETE": "on"}).text
    assert client.post(url, form).status_code == 302
    assert changes_of(cast.order_b).get().differences == [
        ["Litres of diesel", "2,500", "900"],
        ["Priority", "normal", "high"],
    ]
