"""What drf-spectacular cannot work out by itself."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema_field
from rest_framework import serializers

from api.serializers.base import Query, Strict

SUMMARIES = {
    "list": "List {plural}",
    "retrieve": "Read one {noun}",
    "create": "Add one {noun}",
    "partial_update": "Change the fields given",
    "destroy": "{ending} one {noun}",
}
ERRORS = {
    400: "The body or query is wrong. `details` says where and why.",
    401: "The token is missing, unknown or revoked.",
    404: "There is no such record at your depots, or no such page.",
    429: "Too many requests. Wait for the seconds in `Retry-After`.",
    503: "The database does not answer.",
}
WRITE_ERRORS = {
    403: "Your role does not allow this.",
    409: "It conflicts with what is stored.",
    412: "The record has changed since the `ETag` in `If-Match`.",
    413: "The body is too large.",
    415: "The body is not `application/json`.",
    422: "There is nothing that can be planned.",
}


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "api.protocol.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "From the API tokens page."}


@extend_schema_field({"oneOf": [{"type": "string"}, {"type": "integer"}]})
class StepField(serializers.Field[Any, Any, Any, Any]):
    pass


class FaultSerializer(serializers.Serializer[Any]):
    path = serializers.ListField(
        child=StepField(), help_text="Names and indexes down to the value at fault."
    )
    code = serializers.CharField()
    message = serializers.CharField()


class ErrorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()
    details = FaultSerializer(many=True)


class RefusalSerializer(serializers.Serializer[Any]):
    error = ErrorSerializer()


class AutoSchema(openapi.AutoSchema):
    view: Any

    def get_summary(self) -> str | None:
        model = getattr(self.view, "model", None)
        if model is None or self.view.action not in SUMMARIES:
            return None
        ending = "Cancel" if hasattr(model, "cancelled") else "Remove"
        return SUMMARIES[self.view.action].format(
            noun=model._meta.verbose_name,
            plural=model._meta.verbose_name_plural,
            ending="Retire" if hasattr(model, "retired") else ending,
        )

    def get_description(self) -> str:  # type: ignore[override]
        handler = getattr(self.view, getattr(self.view, "action", self.method.lower()))
        return " ".join((handler.__doc__ or "").split())

    def get_override_parameters(self) -> list[Any]:
        query = self.view.get_query_class()
        found: list[Any] = [] if query is Query else [query]
        if self.method in ("PATCH", "DELETE") and hasattr(self.view, "hold"):
            help_text = "Refuse unless the record still has this `ETag`."
            found.append(OpenApiParameter("If-Match", location="header", description=help_text))
        return found

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        errors = ERRORS if self.method == "GET" else ERRORS | WRITE_ERRORS
        return super()._get_response_bodies(direction) | {
            str(status): self._get_response_for_code(
                OpenApiResponse(RefusalSerializer, errors[status]), str(status), None, direction
            )
            for status in sorted(errors)
        }

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema: Any = super()._map_basic_serializer(serializer, direction)
        if direction == "response":
            schema["required"] = list(schema["properties"])  # answers always hold every field
        elif isinstance(serializer, Strict):
            schema["additionalProperties"] = False
        return schema

    def _map_serializer_field(
        self, field: Any, direction: Any, bypass_extensions: bool = False
    ) -> Any:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        if direction == "request" and isinstance(field, serializers.DecimalField):
            schema.setdefault("pattern", r"^-?\d*(?:\.\d*)?$")  # a field with no `max_digits`
            as_text = {name: schema.pop(name) for name in ("type", "format", "pattern")}
            # The library's pattern lets the digits be missing altogether.
            as_text["pattern"] = as_text["pattern"].replace("^", r"^(?=.*\d)", 1)
            schema["oneOf"] = [as_text, {"type": "number"}]
            schema["minimum"] = float(field.min_value or 0)
        if isinstance(field, serializers.ListSerializer) and (
            most := getattr(field, "max_length", 0)
        ):
            schema |= {"minItems": 1, "maxItems": most}
        return schema
