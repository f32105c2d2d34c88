from typing import Any
from urllib.parse import urlencode

from django import template
from django.urls import reverse

from portal import company
from reports.quantities import signed

register = template.Library()
register.filter(signed)

TABS = {
    "history": "History",
    "report-change": "Why it changed",
    "report-stations": "Cost to serve",
    "report-tankers": "Tankers",
    "report-delivered": "Planned against delivered",
    "study-list": "Studies",
}
KEPT_FILTERS = ("start", "end", "depot")


@register.inclusion_tag("reports/tabs.html", takes_context=True)
def report_tabs(context: template.Context) -> dict[str, Any]:
    """A period or depot that the reader chose goes with them from tab to tab."""
    request = context["request"]
    query = urlencode({name: request.GET[name] for name in KEPT_FILTERS if request.GET.get(name)})
    paths = {reverse(route): label for route, label in TABS.items()}
    return {
        "tabs": [
            (label, f"{path}?{query}" if query else path, request.path.startswith(path))
            for path, label in paths.items()
        ]
    }


@register.simple_tag
def currency_warning(currencies: list[str] | str) -> str:
    """A page that shows no money has no `currencies`, which a template gives as ""."""
    own = company.currency()
    others = " and ".join(code for code in currencies if code != own)
    if len(currencies) > 1:
        return (
            f"Some of these plans were costed in {others}. "
            "Their amounts are added up as they stand."
        )
    return others and f"These plans were costed in {others}. The company now uses {own}."
