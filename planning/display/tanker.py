"""A tanker drawn from the side, with its compartments to scale. css/tanker.css styles it.

A page draws up to thousands of compartments, which is too slow as a template.
"""

from html import escape

from django.utils.safestring import SafeString

from planning.plans.loads import Load
from portal.figures import grouped, litres

PRODUCT_COLOURS = 8
LONGEST_GRADE = 4  # characters, as in 95 or B100


def product_class(pk: int) -> str:
    return f"product-{pk % PRODUCT_COLOURS}"


def draw_tanker(loads: list[Load]) -> SafeString:
    return SafeString(
        '<div class="rig"><i class="cab"></i>'
        '<ol class="tank" aria-label="Compartments, front to back">'
        f"{''.join(map(_compartment, loads))}</ol></div>"
    )


def _name(product: str) -> str:
    """A narrow compartment shortens the start, so that Petrol 91 and Petrol 95 still differ."""
    start, _, grade = product.rpartition(" ")
    if not start or len(grade) > LONGEST_GRADE:
        return f"<b>{product}</b>"
    return f'<b class="graded"><span>{start}</span>&nbsp;{grade}</b>'


def _compartment(load: Load) -> str:
    size = grouped(load.size)
    kind, title, hold = "vacant", f"empty, {size} L.", "<b>Empty</b>"
    if load.product_id is not None:
        kind, product = product_class(load.product_id), escape(load.product_name)
        held, stops = grouped(load.litres), ",".join(str(stop.position) for stop, _ in load.draws)
        draws = ", ".join(f"{litres(drawn)} to stop {stop.position}" for stop, drawn in load.draws)
        title = f"{product}, {held} of {size} L. {draws}."
        hold = f"{_name(product)}<span>{held}</span><span>→ {stops}</span>"
    return (
        f'<li class="{kind}" style="flex-grow:{load.size};--fill:{load.fill_percent:.1f}%" '
        f'title="Compartment {load.number}: {title}">'
        f'<div class="hold">{hold}</div><small><b>{load.number}</b> {size}</small></li>'
    )
