"""A tanker drawn from the side, with its compartments to scale. css/tanker.css styles it.

A page draws up to thousands of compartments, which is too slow as a template.
"""

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from planning.loads import Load
from portal.figures import grouped, litres

PRODUCT_COLOURS = 8
RIG = (
    '<div class="rig"><i class="cab"></i>'
    '<ol class="tank" aria-label="Compartments, front to back">{}</ol></div>'
)
COMPARTMENT = (
    '<li class="{}" style="flex-grow:{};--fill:{}%" title="{}">'
    '<div class="hold"><b>{}</b><span>{}</span><span class="draws">{}</span></div>'
    "<small><b>{}</b> {}</small></li>"
)


def draw_tanker(loads: list[Load]) -> SafeString:
    return format_html(RIG, format_html_join("", COMPARTMENT, map(_fields, loads)))


def _fields(load: Load) -> tuple[object, ...]:
    lead, size = f"Compartment {load.number}", grouped(load.size)
    if load.product_id is None:
        return (
            "vacant",
            load.size,
            0,
            f"{lead}: empty, {size} L",
            "Empty",
            "",
            "",
            load.number,
            size,
        )
    draws = ", ".join(f"{litres(amount)} to stop {stop.position}" for stop, amount in load.draws)
    return (
        f"product-{load.product_id % PRODUCT_COLOURS}",
        load.size,
        round(load.fill_percent, 1),
        f"{lead}: {load.product_name}, {grouped(load.litres)} of {size} L. {draws}.",
        load.product_name,
        grouped(load.litres),
        "→ " + ", ".join(str(stop.position) for stop, _ in load.draws),
        load.number,
        size,
    )
