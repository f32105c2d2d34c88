"""The API's kinds of value: codes, times of day, dates and decimals."""

import datetime
import re
from collections.abc import Callable, Iterable
from typing import Any

from django.db.models import QuerySet, Value
from django.db.models.functions import Lower
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fleet.models.base import Coded
from fleet.week import EXAMPLE, MAX_TEXT, Week, parse_week
from portal.clock import format_clock, parse_clock

CODE_LENGTH = 40
CODE_SCHEMA = {"type": "string", "minLength": 1, "maxLength": CODE_LENGTH}
CLOCK_PATTERN = r"^([01][0-9]|2[0-4]):[0-5][0-9](:00)?( \+[0-9]+)?$"
MOMENT_PATTERN = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)"
YEARS = range(1970, 3000)
LARGEST_ID = 2**53 - 1  # JavaScript's largest exact integer

RowsFor = Callable[[Any], QuerySet[Any]]


def with_code(rows: QuerySet[Any], code: str) -> QuerySet[Any]:
    """Match a code whatever its case, in the way that the database keeps codes unique."""
    if "\x00" in code:
        return rows.none()
    return rows.alias(folded=Lower("code")).filter(folded=Lower(Value(code)))


def _by_code(rows: QuerySet[Any]) -> dict[str, Coded]:
    return {row.code.lower(): row for row in rows} | {row.code: row for row in rows}


@extend_schema_field(CODE_SCHEMA)
class CodeField(serializers.Field[Any, str, str, Any]):
    """A record named by its code. Another depot's record is as unknown as one that is not there."""

    def __init__(
        self,
        model: type[Coded],
        *,
        load_all: bool = False,
        among: RowsFor | None = None,
        **kwargs: Any,
    ) -> None:
        """`load_all` suits a short table whose codes a request names many times.

        `among` gives the rows that a user may name, where those are not the ones they may see.
        """
        super().__init__(**kwargs)
        self.model, self.load_all = model, load_all
        self.among = among or model.objects.visible_to
        self.loaded: dict[str, Coded] | None = None

    def rows(self) -> QuerySet[Any]:
        return self.among(self.context["request"].user)

    def preload(self, codes: Iterable[Any], *parts: str) -> None:
        """Look up in one query all the codes that this field will be given."""
        texts = {code for code in codes if isinstance(code, str) and code.isprintable()}
        folded = [Lower(Value(code)) for code in texts]
        rows = self.rows().alias(folded=Lower("code")).filter(folded__in=folded)
        self.loaded = _by_code(rows.prefetch_related(*parts))

    def find(self, code: str) -> Coded | None:
        if self.loaded is None and self.load_all:
            self.loaded = _by_code(self.rows())
        if self.loaded is None:
            return with_code(self.rows(), code).first()
        return self.loaded.get(code) or self.loaded.get(code.lower())

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str) or not 1 <= len(data) <= CODE_LENGTH:
            raise serializers.ValidationError(
                f"A code is a string of 1 to {CODE_LENGTH} characters."
            )
        if row := self.find(data):
            return row
        message = f"You have no {self.model._meta.verbose_name} with the code “{data}”."
        raise serializers.ValidationError(message, "unknown_code")

    def to_representation(self, value: Coded) -> str:
        return value.code


class CodeList(serializers.ListField):
    def __init__(self, model: type[Coded], among: RowsFor | None = None, **kwargs: Any) -> None:
        super().__init__(child=CodeField(model, load_all=True, among=among), **kwargs)

    def to_internal_value(self, data: Any) -> list[Any]:
        return list(dict.fromkeys(super().to_internal_value(data)))

    def to_representation(self, data: Any) -> list[Any]:
        return super().to_representation(data.all() if hasattr(data, "all") else data)


@extend_schema_field({"type": "string", "pattern": CLOCK_PATTERN, "example": "06:30"})
class ClockField(serializers.Field[Any, Any, str, Any]):
    def __init__(self, min_value: Any = None, max_value: Any = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)  # the model checks its bounds, which are in minutes

    def to_internal_value(self, data: Any) -> int:
        if not isinstance(data, str) or not re.fullmatch(CLOCK_PATTERN, data):
            raise serializers.ValidationError(
                "Write a time as 06:30, or 02:00 +1 for the next day."
            )
        return parse_clock(data)

    def to_representation(self, value: float) -> str:
        return format_clock(value)


@extend_schema_field({"type": "string", "maxLength": MAX_TEXT, "example": EXAMPLE})
class WeekField(serializers.Field[Any, Any, str, Any]):
    def __init__(self, **kwargs: Any) -> None:
        help_text = "The weekdays that do not keep `opens` and `closes`. Empty for none."
        super().__init__(required=False, help_text=help_text, **kwargs)

    def to_internal_value(self, data: Any) -> Week:
        if not isinstance(data, str):
            raise serializers.ValidationError(f"Must be a string, like “{EXAMPLE}”.")
        return parse_week(data)

    def to_representation(self, value: str) -> str:
        return value


class DateField(serializers.DateField):
    def to_internal_value(self, value: Any) -> datetime.date:
        if not isinstance(value, str) or not re.fullmatch(r"\d{4}-\d\d-\d\d", value, re.ASCII):
            self.fail("invalid", format="YYYY-MM-DD")
        date = super().to_internal_value(value)
        if date.year not in YEARS:
            raise serializers.ValidationError(f"The year must be from {YEARS[0]} to {YEARS[-1]}.")
        return date


class MomentField(serializers.DateTimeField):
    """An instant. Without its offset, one in the hour that comes twice would be a guess."""

    def to_internal_value(self, value: Any) -> datetime.datetime:
        if not isinstance(value, str) or not re.fullmatch(MOMENT_PATTERN, value, re.ASCII | re.I):
            raise serializers.ValidationError(
                "Write a time with its offset, as 2026-03-25T09:30:00+01:00 or with Z for UTC."
            )
        if int(value[:4]) not in YEARS:
            raise serializers.ValidationError(f"The year must be from {YEARS[0]} to {YEARS[-1]}.")
        try:
            return datetime.datetime.fromisoformat(value.upper())
        except ValueError:
            raise serializers.ValidationError("There is no such date or time.") from None


class IdField(serializers.IntegerField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(min_value=1, max_value=LARGEST_ID, **kwargs)


class MoneyField(serializers.DecimalField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_digits=None, decimal_places=4, read_only=True, **kwargs)


class RoundedField(serializers.FloatField):
    def to_representation(self, value: Any) -> Any:
        return round(value, 3)
