"""What each kind of change does to a stored day. Nothing here reads the database."""

from collections.abc import Callable, Iterable

from reports.studies.days.model import Json, StoredDay
from reports.studies.days.transforms import orders, shifts, tankers, terminals, together

REQUIRED_WORK = "required_work"  # like "fleet", only the search for the best fleet makes it
# In the order in which they are applied, so that the order of a study's list means nothing.
# Each returns whether it altered the day.
TRANSFORMS: dict[str, Callable[[StoredDay, Json], bool]] = {
    REQUIRED_WORK: orders.drop_excused,
    "fleet": tankers.replace_fleet,
    "remove_tanker": tankers.remove,
    "move_tanker": tankers.move,
    "refit_tanker": tankers.refit,
    "add_tanker": tankers.add,
    "longer_shift": shifts.lengthen,
    "together": together.plan_together,
    "another_terminal": terminals.open_terminal,
    "wider_windows": orders.widen_windows,
    "volume": orders.scale_volume,
}


def apply_changes(day: StoredDay, changes: Iterable[Json]) -> None:
    had = [(group.orders, set(group.tankers)) for group in day.groups]
    pinned = {
        name
        for stored, codes in had
        for name, order in stored.items()
        if order.pins and order.pins & codes
    }
    for change in sorted(changes, key=lambda change: list(TRANSFORMS).index(change["kind"])):
        TRANSFORMS[change["kind"]](day, change)
    tankers.free_pins(day, pinned)
