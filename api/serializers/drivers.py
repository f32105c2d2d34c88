"""Drivers, and the requests that name one tanker's day."""

import datetime
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from accounts.models import User
from api.serializers.base import RecordSerializer, Strict
from api.serializers.fields import CodeField, DateField, with_code
from deliveries.models import Driver, DriverDay
from fleet.models import Depot, Tanker
from fleet.models.base import Coded
from planning.models import Trip


def approved_trips(user: User, date: datetime.date) -> QuerySet[Trip]:
    """Those of every plan that is, or once was, approved."""
    return Trip.objects.visible_to(user).filter(plan__date=date, plan__approved_at__isnull=False)


class DriverSerializer(RecordSerializer):
    depot = CodeField(Depot)

    class Meta:
        model = Driver
        fields = ["code", "name", "depot", "phone", "retired"]


class DaysTankerField(CodeField):
    """A tanker that has moved to another depot still has its old days at the user's."""

    def __init__(self) -> None:
        super().__init__(Tanker)

    def get_value(self, dictionary: Any) -> Any:
        self.date = dictionary.get("date")
        return super().get_value(dictionary)

    def find(self, code: str) -> Coded | None:
        if tanker := super().find(code):
            return tanker
        try:
            date = DateField().to_internal_value(self.date)
        except serializers.ValidationError:
            return None
        driven = approved_trips(self.context["request"].user, date).values("tanker")
        return with_code(Tanker.objects.filter(pk__in=driven), code).first()


class DayChoiceSerializer(Strict):
    # Its values come with the `day` that they name, in place of these four.

    date = DateField(help_text="The plan's date, also after midnight.")
    tanker = DaysTankerField()
    shift = serializers.IntegerField(min_value=1, max_value=2, default=1)
    depot = CodeField(
        Depot, required=False, help_text="Needed only if the tanker worked for two that day."
    )

    def to_internal_value(self, data: Any) -> Any:
        values = super().to_internal_value(data)
        names = {name: values.pop(name, None) for name in ("date", "tanker", "shift", "depot")}
        return values | {"day": self.day_named(**names)}

    def day_named(
        self, date: datetime.date, tanker: Tanker, shift: int, depot: Depot | None
    ) -> DriverDay:
        which = {"tanker": tanker, "shift": shift}
        trips = approved_trips(self.user, date).filter(**which)
        depots = set(trips.values_list("depot", flat=True))
        days = DriverDay.objects.visible_to(self.user).filter(**which, date=date)
        if not depots and not (depots := set(days.values_list("depot", flat=True))):
            self.require_in_service(tanker, shift)
            depots = {tanker.depot_id}
        if depot and depot.pk not in depots:
            message = f"{tanker.code} does not work for {depot.code} on {date}."
            raise serializers.ValidationError({"depot": message})
        if not depot and len(depots) > 1:
            message = f"{tanker.code} worked for more than one depot on {date}. Say which."
            raise serializers.ValidationError({"depot": message}, "required")
        return DriverDay.find(
            date=date,
            depot_id=depot.pk if depot else depots.pop(),
            tanker_id=tanker.pk,
            shift=shift,
        )

    def require_in_service(self, tanker: Tanker, shift: int) -> None:
        """A day with no plan yet can be given a driver."""
        if not Tanker.objects.visible_to(self.user).filter(pk=tanker.pk).exists():
            raise serializers.ValidationError({"shift": f"{tanker.code} did not work this shift."})
        if tanker.retired:
            raise serializers.ValidationError({"tanker": f"{tanker.code} is retired."}, "retired")
        if shift == 2 and tanker.second_shift_start is None:
            raise serializers.ValidationError({"shift": f"{tanker.code} has no second shift."})


class AssignmentSerializer(DayChoiceSerializer):
    driver = CodeField(Driver, allow_null=True, help_text="Null leaves the day with none.")


class RevocationSerializer(DayChoiceSerializer):
    link = serializers.CharField(
        required=False,
        help_text="The link to end. If it has ended already nothing happens, so a repeat is safe.",
    )
