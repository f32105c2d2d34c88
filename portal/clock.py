"""Times of day, kept as minutes from midnight so that they can run into the next day."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q

DAY = 1440
LATEST = 7 * DAY
CLOCK = re.compile(r"(\d{1,3}?)(?:[:.h]?([0-5]\d))?(?::00)?\s*(?:\+([0-6]))?")


def format_clock(minutes: float | None) -> str:
    """Return "06:30", or "02:00 +1" for a time on the next day."""
    if minutes is None:
        return ""
    days, within_day = divmod(round(minutes), DAY)
    text = f"{within_day // 60:02}:{within_day % 60:02}"
    return f"{text} +{days}" if days else text


def format_span(start: float | None, end: float | None) -> str:
    if start is None:
        return "" if end is None else f"until {format_clock(end)}"
    if end is None:
        return f"from {format_clock(start)}"
    return f"{format_clock(start)}–{format_clock(end)}"


def format_duration(minutes: int) -> str:
    """Return "45 min", "9 h" or "4 h 30 min"."""
    parts = zip(divmod(minutes, 60), ("h", "min"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 min"


def parse_clock(text: str) -> int:
    match = CLOCK.fullmatch(text.strip())
    if not match or int(match[1]) > 48:
        raise ValidationError(f"“{text}” is not a time. Write it like 06:30.", code="invalid")
    hours, minutes, days = (int(part or 0) for part in match.groups())
    return days * DAY + hours * 60 + minutes


def past_midnight(start: int | None, end: int | None) -> int | None:
    """Return the end of a span such as 22:00–02:00, which falls on the next day."""
    return end + DAY if start is not None and end is not None and end < start else end


def in_order(name: str, start: str, end: str, message: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        name=name, condition=Q(**{f"{start}__lte": F(end)}), violation_error_message=message
    )


class ClockInput(forms.Field):
    widget = forms.TextInput(attrs={"placeholder": "HH:MM", "autocomplete": "off"})

    def prepare_value(self, value: Any) -> Any:
        return format_clock(value) if isinstance(value, int) else value

    def to_python(self, value: Any) -> int | None:
        return parse_clock(str(value)) if value and str(value).strip() else None


class ClockField(models.PositiveSmallIntegerField[int | None, int | None]):
    default_validators = [MaxValueValidator(LATEST, "A time may be at most seven days ahead.")]

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        # Skips the integer field's bounds and the admin's number widget.
        return models.Field.formfield(self, form_class=ClockInput)
