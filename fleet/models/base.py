from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse

from accounts.audit import Record
from portal.figures import yes_or_no


def between(low: float | Decimal, high: float | Decimal) -> list[Any]:
    return [MinValueValidator(low), MaxValueValidator(high)]


def in_range(model: str, field: str, low: float, high: float) -> models.CheckConstraint:
    return models.CheckConstraint(
        name=f"{model}_{field}_in_range",
        condition=Q(**{f"{field}__gte": low, f"{field}__lte": high}),
        violation_error_message=f"{field} must be from {low} to {high}.",
    )


def code_constraints(model: str, holder: str) -> list[models.BaseConstraint]:
    return [
        models.UniqueConstraint(
            Lower("code"),
            name=f"{model}_code_unique",
            violation_error_message=f"{holder}, perhaps a retired one, already has this code.",
        ),
        models.CheckConstraint(name=f"{model}_code_given", condition=~Q(code="")),
    ]


def validate_code(code: str) -> None:
    if not code.isprintable() or code != code.strip():
        raise ValidationError("A code is one line of text, with no spaces at its ends.")


class Coded(Record):
    """Something with a code that plans refer to. It is retired, never deleted."""

    code = models.CharField(max_length=40, db_index=True, validators=[validate_code])
    name = models.CharField(max_length=200, blank=True)
    retired = models.BooleanField(
        default=False, help_text="Left out of new plans and choices. Old plans keep it."
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.code} · {self.name}" if self.name else self.code

    def get_absolute_url(self) -> str:
        return reverse(f"{self._meta.model_name}-edit", args=[self.pk])

    @property
    def label(self) -> str:
        return self.name or self.code

    def describe(self) -> dict[str, str]:
        return {"Code": self.code, "Name": self.name, "Retired": yes_or_no(self.retired)}
