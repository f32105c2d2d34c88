"""What all request bodies and queries have in common: nothing is ignored, and nothing guessed."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from django.core.exceptions import ValidationError as ModelValidationError
from django.db import models
from rest_framework import serializers
from rest_framework.exceptions import ErrorDetail

from accounts.audit import Record, editing
from accounts.models import User
from api.errors import ApiError
from api.protocol import MAX_PAGE_SIZE, PAGE_SIZE
from api.serializers import fields
from fleet.models.base import Coded
from portal import clock

# DRF alone would take true for 1 km, and "no" for false.
JSON_TYPES: dict[type, tuple[tuple[type, ...], str]] = {
    serializers.BooleanField: ((bool,), "true or false"),
    serializers.CharField: ((str,), "a string"),
    serializers.IntegerField: ((int, float), "a whole number"),
    serializers.FloatField: ((int, float), "a number"),
}


def type_faults(field: Any, value: Any) -> Any:
    if isinstance(field, serializers.ListField) and isinstance(value, list):
        faults = (type_faults(field.child, item) for item in value)
        return {index: fault for index, fault in enumerate(faults) if fault}
    for kind, (types, name) in JSON_TYPES.items():
        if isinstance(field, kind) and value is not None and type(value) not in types:
            return [ErrorDetail(f"Must be {name}.", "invalid")]
    return None


class Strict(serializers.Serializer[Any]):
    # Read-only fields may be sent back, so that what was read can be changed and returned.

    @property
    def user(self) -> User:
        return self.context["request"].user

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, Mapping):
            raise serializers.ValidationError({"non_field_errors": ["Must be a JSON object."]})
        faults = {name: fault for name in data if (fault := self.fault_in(name, data[name]))}
        try:
            values = super().to_internal_value(data)
        except serializers.ValidationError as error:
            detail: Any = error.detail
            raise serializers.ValidationError(detail | faults) from None
        if faults:
            raise serializers.ValidationError(faults)
        return values

    def fault_in(self, name: str, value: Any) -> Any:
        if name not in self.fields:
            return [ErrorDetail("This name is not known here.", "unknown_field")]
        return None if self.fields[name].read_only else type_faults(self.fields[name], value)


class Query(Strict):
    """A query string, in which every value is text."""

    def get_fields(self) -> dict[str, Any]:
        found = super().get_fields()
        for field in found.values():
            field.required = False
        return found

    def fault_in(self, name: str, value: Any) -> Any:
        return super().fault_in(name, None)


class ListQuery(Query):
    """A list's filters. Each one's `source` is the lookup that it stands for."""

    page = fields.IdField(default=1)
    page_size = serializers.IntegerField(min_value=1, max_value=MAX_PAGE_SIZE, default=PAGE_SIZE)

    def narrow(self, rows: models.QuerySet[Any]) -> models.QuerySet[Any]:
        lookups = dict(self.validated_data)
        del lookups["page"], lookups["page_size"]
        return rows.filter(**lookups)


def records_in(value: Any) -> Iterator[Coded]:
    if isinstance(value, Coded):
        yield value
    elif isinstance(value, list | dict):
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            yield from records_in(inner)


class RecordSerializer(Strict, serializers.ModelSerializer[Any]):
    # Writes with the model's own validation, inside `editing`.

    Meta: ClassVar[Any]
    serializer_field_mapping: ClassVar[Any] = {
        **serializers.ModelSerializer.serializer_field_mapping,
        clock.ClockField: fields.ClockField,
        models.DateField: fields.DateField,
    }

    def get_unique_together_constraints(self, model: Any) -> Any:
        return ()  # the model checks these, in its own words

    def create(self, validated_data: dict[str, Any]) -> Record:
        return self.update(self.Meta.model(), validated_data)

    def update(self, instance: Record, validated_data: dict[str, Any]) -> Record:
        with editing(self.user, instance):
            self.fill(instance, validated_data)
            self.check_constraints(instance)
            instance.save()
            self.save_parts(instance, validated_data)
        return instance

    def unused_columns(self) -> set[str]:
        return {column.name for column in self.Meta.model._meta.fields} - set(self.fields)

    def fill(self, record: Record, values: dict[str, Any]) -> None:
        """Set and check the record's own columns, with no query unless a choice is retired."""
        self.refuse_retired(record, values)
        columns = record._meta.fields
        for name in {column.name for column in columns} & set(values):
            setattr(record, name, values[name])
        links = {column.name for column in columns if column.is_relation}  # found by code already
        record.clean_fields(exclude=self.unused_columns() | links)
        record.clean()

    def check_constraints(self, record: Record) -> None:
        model = record._meta.concrete_model or type(record)
        for constraint in model._meta.constraints:
            try:
                constraint.validate(model, record, self.unused_columns())
            except ModelValidationError as error:
                if isinstance(constraint, models.UniqueConstraint):
                    raise ApiError(409, "duplicate", error.messages[0]) from error
                raise

    def refuse_retired(self, record: Record, values: dict[str, Any]) -> None:
        """As on the pages, a retired record can be kept but not newly chosen."""
        for name, value in values.items():
            for row in records_in(value):
                if row.retired and not (record.pk and row in self.held(record, name)):
                    raise serializers.ValidationError({name: f"{row.code} is retired."}, "retired")

    def held(self, record: Any, name: str) -> list[Any]:
        """Return the records that a field refers to as stored."""
        value = getattr(record, name)
        return list(value.all()) if isinstance(value, models.Manager) else [value]

    def save_parts(self, record: Any, values: dict[str, Any]) -> None:
        """Store the rows that belong to the record, such as an order's lines."""
