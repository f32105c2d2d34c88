"""A driver's link, as an address and as a picture for a phone's camera."""

import segno
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from deliveries.links import token_for
from deliveries.models import DriverDay

# Trying all eight masks takes four times as long, and a signature is well mixed under any.
MASK = 2


def link_for(request: HttpRequest, day: DriverDay) -> str:
    """Whoever has it can report for the day, so show it only to those who may dispatch."""
    return request.build_absolute_uri(reverse("driver-phone", args=[token_for(day)]))


def qr_svg(text: str) -> SafeString:
    """Return an inline picture, with its white margin, that is as wide as its container."""
    code = segno.make_qr(text, error="m", mask=MASK)
    svg = code.svg_inline(omitsize=True, light="#fff", svgclass="qr", lineclass=None)
    return format_html(
        '<svg role="img" aria-label="QR code" shape-rendering="crispEdges"{}',
        mark_safe(svg.removeprefix("<svg")),
    )
