"""Numbers as people read them. None reads as nothing."""

from decimal import Decimal

Number = float | Decimal | None


def grouped(value: Number, places: int = 0) -> str:
    return "" if value is None else f"{value:,.{places}f}"


def plain(value: Number) -> str:
    """Return every digit that matters and no more: 1.25, not 1.2500."""
    return "" if value is None else f"{Decimal(str(value)).normalize():,f}"


def litres(value: Number) -> str:
    return "" if value is None else f"{grouped(value)} L"


def km(value: Number) -> str:
    return "" if value is None else f"{grouped(value, 1)} km"


def money(value: Number) -> str:
    return grouped(value, 2)


def yes_or_no(value: bool) -> str:
    return "yes" if value else "no"
