from django import template

from portal import figures

register = template.Library()


@register.filter
def roughly(litres: float, step: int = 100) -> str:
    """A forecast has no more digits than this."""
    return figures.grouped(round(litres / step) * step)


@register.filter
def hours_and_minutes(minutes: float) -> str:
    hours, rest = divmod(round(minutes / 5) * 5, 60)
    return f"{hours} h {rest:02} min"
