from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest

from accounts.models import User
from accounts.scoping import signed_in
from fleet.forms import DepotForm, StationForm
from fleet.models import (
    MAX_COMPARTMENTS,
    Compartment,
    Depot,
    Distance,
    Membership,
    OffRoad,
    Product,
    Station,
    Tanker,
)
from fleet.off_road import describe_off_road, log_off_road
from portal.admin import PartInline, RecordAdmin

# Only depots that the listed rows belong to, so the filter shows no other depot's name.
BY_DEPOT = ("depot", admin.RelatedOnlyFieldListFilter)


class CodedAdmin(RecordAdmin):
    search_fields = ["code", "name"]


@admin.register(Product)
class ProductAdmin(CodedAdmin):
    list_display = ["code", "name", "density", "retired"]
    list_filter = ["retired"]


@admin.register(Depot)
class DepotAdmin(CodedAdmin):
    fields = tuple(DepotForm.Meta.fields)
    list_display = ["code", "name", "coordinates", "loading_minutes", "retired"]
    list_filter = ["retired"]


@admin.register(Station)
class StationAdmin(CodedAdmin):
    fields = tuple(StationForm.Meta.fields)
    list_display = ["code", "name", "depot", "coordinates", "hours", "retired"]
    list_filter = [BY_DEPOT, "retired"]
    list_select_related = ["depot"]


class CompartmentInline(PartInline):
    model = Compartment
    min_num = 1
    max_num = MAX_COMPARTMENTS


class OffRoadInline(PartInline):
    model = OffRoad


@admin.register(Tanker)
class TankerAdmin(CodedAdmin):
    inlines = [CompartmentInline, OffRoadInline]
    list_display = ["code", "name", "depot", "capacity", "metered", "shift", "retired"]
    list_filter = [BY_DEPOT, "metered", "retired"]
    list_select_related = ["depot"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).prefetch_related("compartments")

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        before = describe_off_road(form.instance)
        super().save_related(request, form, formsets, change)
        log_off_road(signed_in(request), form.instance, before)


@admin.register(Distance)
class DistanceAdmin(RecordAdmin):
    list_display = ["origin", "destination", "km", "minutes"]
    list_select_related = ["origin", "destination"]
    search_fields = ["origin__code", "destination__code"]
    show_full_result_count = False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request)


class MembershipInline(admin.TabularInline[Membership, User]):
    model = Membership
    extra = 1


# Registered here, as accounts knows nothing of depots. Only administrators have its permissions.
@admin.register(User)
class UserAdmin(DjangoUserAdmin[User]):
    inlines = [MembershipInline]
    fieldsets = [
        (None, {"fields": ["username", "password", "first_name", "last_name", "email"]}),
        ("Access", {"fields": ["role", "is_active", "is_staff"]}),
    ]
    add_fieldsets = ((None, {"fields": ["username", "email", "role", "password1", "password2"]}),)
    list_display = ["username", "email", "role", "works_at", "is_active", "last_login"]
    list_filter = ["role", "is_active"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("memberships__depot")

    def works_at(self, user: User) -> str:
        if user.is_administrator:
            return "All depots"
        return ", ".join(membership.depot.label for membership in user.memberships.all())

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # the audit trail names them, so they are made inactive instead


admin.site.unregister(Group)
