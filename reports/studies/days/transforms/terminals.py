"""Lets tankers load at another terminal, which need not exist yet."""

from reports.studies.days.model import Json, Source, StoredDay


def open_terminal(day: StoredDay, change: Json) -> bool:
    code, is_altered = change["terminal"] or _build(day, change), False
    for _, tanker in day.tankers(change["tankers"]):
        places = [code] if change["instead"] else list(dict.fromkeys([*tanker.loads_at, code]))
        is_altered |= places != tanker.loads_at
        tanker.loads_at = places
    return is_altered


def _build(day: StoredDay, change: Json) -> str:
    """It has every product, at all hours, with no allocation."""
    code = f"New terminal {len(day.sources)} "  # no real code ends in a space
    fields = {name: change[name] for name in ("name", "lat", "lon", "loading_minutes")}
    day.sources[code] = Source(fields | {"id": code}, above_cheapest=change["price_difference"])
    return code
