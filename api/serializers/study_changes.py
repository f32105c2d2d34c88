"""The schema of a what-if's changes. It is read from their forms, which also check them."""

from typing import Any

from django import forms
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from api.serializers.fields import CLOCK_PATTERN, CODE_SCHEMA
from portal.clock import ClockInput
from reports.studies.changes import KINDS
from reports.studies.changes.fields import LayoutField

# The first that fits counts, since a FloatField is also an IntegerField.
SCHEMAS: dict[type[forms.Field], dict[str, Any]] = {
    LayoutField: {"oneOf": [{"type": "string"}, {"type": "array", "items": {}}]},
    ClockInput: {"type": "string", "pattern": CLOCK_PATTERN},
    forms.MultipleChoiceField: {"type": "array", "items": CODE_SCHEMA},
    forms.ChoiceField: CODE_SCHEMA,
    forms.BooleanField: {"type": "boolean"},
    forms.FloatField: {"type": "number"},
    forms.IntegerField: {"type": "integer"},
    forms.Field: {"type": "string"},
}
LIMITS = {"min_value": "minimum", "max_value": "maximum", "max_length": "maxLength"}


def _field_schema(field: forms.Field) -> dict[str, Any]:
    schema = next(schema for kind, schema in SCHEMAS.items() if isinstance(field, kind))
    limits = {word: getattr(field, name, None) for name, word in LIMITS.items()}
    words = {"title": field.label or None, "description": field.help_text or None}
    return schema | {key: value for key, value in (limits | words).items() if value is not None}


def _kind_schema(name: str) -> dict[str, Any]:
    kind = KINDS[name]
    fields = kind.form_class.base_fields
    return {
        "type": "object",
        "title": kind.title,
        "description": kind.help,
        "properties": {"kind": {"type": "string", "enum": [name]}}
        | {key: _field_schema(field) for key, field in fields.items()},
        "required": ["kind", *(key for key, field in fields.items() if field.required)],
        "additionalProperties": False,
    }


@extend_schema_field({"oneOf": [_kind_schema(name) for name in KINDS]})
class ChangeField(serializers.JSONField):
    pass
