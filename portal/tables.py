from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django.utils.html import format_html

RIGHT = {"th": {"class": "text-end"}, "td": {"class": "text-end text-nowrap"}}


class FigureColumn(tables.Column):
    def __init__(self, show: Callable[[Any], str], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs=RIGHT, **kwargs)
        self.show = show

    def render(self, value: Any) -> str:
        return self.show(value)


class CodeColumn(tables.Column):
    """A record's code, linked to its page."""

    def render(self, value: str, record: Any) -> str:
        link = format_html(
            '<a class="fw-medium" href="{}">{}</a>', record.get_absolute_url(), value
        )
        if record.retired:
            return format_html('{} <span class="badge">Retired</span>', link)
        return link
