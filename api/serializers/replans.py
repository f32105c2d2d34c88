from rest_framework import serializers

from api.serializers.base import Strict
from api.serializers.fields import ClockField, IdField
from deliveries.replanning.forms import MOST_CHANGE_COST
from planning.models.jobs import MAX_TIME_LIMIT


class ReplanSerializer(Strict):
    """What is left out is as the Replan page proposes it."""

    revision = serializers.IntegerField(
        min_value=0, required=False, help_text="Refuse if the plan is at another revision."
    )
    locked = serializers.ListField(
        child=IdField(),
        required=False,
        help_text="The trips to keep, by number. One with a report is always kept.",
    )
    not_before = ClockField(
        required=False, allow_null=True, help_text="When new trips may start; null for all day."
    )
    change_cost = serializers.DecimalField(
        max_digits=None,
        decimal_places=2,
        min_value=0,
        max_value=MOST_CHANGE_COST,
        required=False,
        help_text="What an order must save to leave its tanker.",
    )
    time_limit = serializers.IntegerField(
        min_value=1, max_value=MAX_TIME_LIMIT, required=False, help_text="In seconds."
    )
