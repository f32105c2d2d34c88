"""How requests are authenticated, limited, read and paged. The settings name these classes."""

import json
from typing import IO, Any

from django.conf import settings
from django.db import models
from rest_framework import authentication, exceptions, negotiation, pagination, parsers, throttling
from rest_framework.request import Request

from accounts.models import ApiToken, User
from accounts.rates import take_turn
from accounts.scoping import signed_in
from accounts.tokens import use_token

PAGE_SIZE, MAX_PAGE_SIZE = 100, 500


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        header = request.headers.get("Authorization")
        if not header:
            return None
        scheme, _, secret = header.partition(" ")
        if scheme.lower() != "bearer":
            raise exceptions.NotAuthenticated("Send the header `Authorization: Bearer TOKEN`.")
        if token := use_token(secret.strip()):
            return token.user, token
        raise exceptions.NotAuthenticated("This token is unknown or revoked.")

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class UserThrottle(throttling.BaseThrottle):
    """By user, so that making more tokens gains nothing."""

    def allow_request(self, request: Request, view: Any) -> bool:
        limit = settings.API_REQUESTS_A_MINUTE
        self.seconds = take_turn(signed_in(request), "api", limit, 60) if limit else 0
        return not self.seconds

    def wait(self) -> float:
        return self.seconds


class JsonParser(parsers.JSONParser):
    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        """Read UTF-8 JSON, refusing what no database column or later answer could hold."""
        try:
            data = json.loads(stream.read().decode("utf-8-sig"))
            json.dumps(data, ensure_ascii=False, allow_nan=False).encode()
        except RecursionError:
            raise exceptions.ParseError("The body is nested too deeply.") from None
        except ValueError as error:
            raise exceptions.ParseError(f"The body is not valid JSON in UTF-8: {error}") from None
        return data


class AlwaysJson(negotiation.DefaultContentNegotiation):
    """A client that asks for a CSV export must still be able to get an error."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Pages(pagination.PageNumberPagination):
    page_size, max_page_size = PAGE_SIZE, MAX_PAGE_SIZE
    page_size_query_param = "page_size"
    invalid_page_message = "There is no page {page_number}."

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> Any:
        if isinstance(queryset, models.QuerySet):
            queryset = queryset.order_by("pk")  # so that new rows never shift a page
        return super().paginate_queryset(queryset, request, view)

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        return []  # each list's query serializer has them, with their limits
