"""The reference that a proposed order is given."""

import re

PROPOSED_REFERENCE = "Proposed"


def for_driver(reference: str) -> str:
    """Leave that one out, since on a driver's sheet it would read as a doubt."""
    return "" if re.fullmatch(rf"{PROPOSED_REFERENCE}( \d+)?", reference) else reference
