"""What django-axes needs to know: where a sign-in comes from, and what to tell the locked out."""

import ipaddress
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def client_address(request: HttpRequest) -> str | None:
    """Return the address that our outermost proxy saw. Entries before it are the client's word."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    seen = forwarded[-settings.PROXY_COUNT :][0] if settings.PROXY_COUNT else ""
    return _network_of(seen.strip()) or _network_of(request.META.get("REMOTE_ADDR", ""))


def _network_of(text: str) -> str | None:
    if text.startswith("["):  # some proxies add the port
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return None
    if isinstance(address, ipaddress.IPv4Address):
        return str(address)
    # One IPv6 subscriber has a whole /64 to choose addresses from.
    return str(address.ipv4_mapped or ipaddress.IPv6Address(int(address) >> 64 << 64))


def locked_out(request: HttpRequest, response: HttpResponse, credentials: Any) -> HttpResponse:
    seconds = int(settings.AXES_COOLOFF_TIME.total_seconds())
    page = render(request, "registration/locked_out.html", {"minutes": seconds // 60}, status=429)
    page["Retry-After"] = seconds
    return page
