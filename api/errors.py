"""The one shape of every error: {"error": {"code", "message", "details"}}."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

from django.core import exceptions as django_errors
from django.db import IntegrityError, InterfaceError, OperationalError
from django.http import Http404
from rest_framework import exceptions, views
from rest_framework.fields import get_error_detail
from rest_framework.response import Response

from deliveries.entries import EntryError, KeyReusedError
from planning.jobs import disk
from planning.jobs.outages import is_disk_full
from planning.plans.approval import ApprovalError
from planning.solver import SolverError
from stock.proposals.problems import CannotProposeError
from stock.proposals.steps import OutdatedError

WHOLE = {"non_field_errors", django_errors.NON_FIELD_ERRORS}  # about an object, not a field of it
MAX_DETAILS = 1000
logger = logging.getLogger(__name__)


class ApiError(exceptions.APIException):
    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message, code)
        self.status_code = status


def respond_to(error: Exception, context: Mapping[str, Any]) -> Response | None:
    known = _as_api_exception(error)
    if known is None:
        logger.error("The API failed on %r.", context["request"].path, exc_info=error)
        known = ApiError(500, "server_error", "Tankroute has a fault, which has been logged.")
    response: Any = views.exception_handler(known, dict(context))  # for the status and headers
    response.data = {"error": _described(known)}
    return response


def _as_api_exception(error: Exception) -> exceptions.APIException | None:
    if is_disk_full(error):
        disk.note_refusal()
        logger.warning("The disk had no room for the API: %r", error)
        return ApiError(
            503, "unavailable", "The server's disk is full. Try again once it has room."
        )
    match error:
        case exceptions.APIException():
            return error
        case Http404():
            return exceptions.NotFound("There is no such record at your depots.")
        case django_errors.PermissionDenied():
            return exceptions.PermissionDenied(str(error) or None)
        case django_errors.ValidationError():
            return exceptions.ValidationError(get_error_detail(error))
        case django_errors.RequestDataTooBig():
            return ApiError(413, "too_large", "The body is too large. Send it in parts.")
        case django_errors.SuspiciousOperation() | django_errors.BadRequest():
            return exceptions.ParseError(str(error))
        case KeyReusedError():
            return ApiError(409, "key_reused", str(error))
        case EntryError():
            return exceptions.ValidationError({error.field: str(error)})
        case ApprovalError():
            return ApiError(409, "not_approvable", str(error))
        case OutdatedError():
            return ApiError(409, "outdated", f"{error} Read the proposals again.")
        case CannotProposeError():
            return ApiError(422, "cannot_propose", str(error))
        case SolverError():
            return ApiError(422, "cannot_plan", str(error))
        case IntegrityError():
            return ApiError(409, "conflict", "Someone has just saved one like this. Try again.")
        case OperationalError() | InterfaceError():
            logger.warning("The database did not answer the API: %r", error)
            return ApiError(503, "unavailable", "The database does not answer. Try again shortly.")
    return None


def _described(error: exceptions.APIException) -> dict[str, Any]:
    if not isinstance(error, exceptions.ValidationError):
        return {"code": error.get_codes(), "message": error.detail, "details": []}
    details = list(_details(error.detail, []))
    first, others = details[0], len(details) - 1
    place = ".".join(map(str, first["path"]))
    message = f"{place}: {first['message']}" if place else first["message"]
    return {
        "code": "invalid",
        "message": f"{message} ({others} more.)" if others else message,
        "details": details[:MAX_DETAILS],
    }


def _details(found: Any, path: list[str | int]) -> Iterator[dict[str, Any]]:
    """Flatten DRF's nested errors, in which a list's items are keyed by their index."""
    if isinstance(found, Mapping):
        for key, inner in found.items():
            yield from _details(inner, path if key in WHOLE else [*path, key])
    elif isinstance(found, list):
        for inner in found:
            yield from _details(inner, path)
    else:
        yield {"path": path, "code": found.code or "invalid", "message": str(found)}
