"""Tags and filters that every template has without loading them."""

from functools import cache
from typing import Any

from django import forms, template
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html

from portal import clock, company, figures

register = template.Library()
register.filter("clock", clock.format_clock)
for figure in (figures.grouped, figures.plain, figures.litres, figures.km, figures.money):
    register.filter(figure)


@register.simple_tag
def currency() -> str:
    return company.currency()


@register.simple_tag
@cache
def icon(name: str, extra_class: str = "") -> str:
    return format_html(
        '<svg class="icon {}" aria-hidden="true"><use href="{}#{}"></use></svg>',
        extra_class,
        static("vendor/tabler-icons/icons.svg"),
        name,
    )


@register.inclusion_tag("portal/nav_link.html", takes_context=True)
def nav_link(
    context: template.Context, route: str, label: str, icon: str, under: str = ""
) -> dict[str, Any]:
    """`under` is the route whose pages light the link up, where that is not its own."""
    url, path = reverse(route), context["request"].path
    active = path == url or (url != "/" and path.startswith(reverse(under or route)))
    return {"url": url, "label": label, "icon": icon, "active": active}


@register.inclusion_tag("portal/field.html")
def field(bound: forms.BoundField, width: str = "col-12") -> dict[str, Any]:
    """Render a form field with its label, help and errors, in a grid column."""
    widget = bound.field.widget
    if isinstance(widget, forms.CheckboxInput):
        kind, css = "checkbox", "form-check-input"
    elif isinstance(widget, forms.RadioSelect):
        kind, css = "choices", "form-check-input"
    else:
        kind, css = "input", "form-select" if isinstance(widget, forms.Select) else "form-control"
    widget.attrs["class"] = f"{css} is-invalid" if bound.errors else css
    return {"field": bound, "kind": kind, "width": width}


@register.filter
def thousands(value: int) -> str:
    return figures.plain(round(value / 1000, 1))
