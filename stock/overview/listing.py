"""The stations that the Stock page's search and filters leave."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from portal.views import SEARCH_WORDS
from stock.overview.forms import DOUBTS, DRY
from stock.overview.survey import Group, Standing


class Tab(NamedTuple):
    key: str
    label: str
    stations: int


def matching(standings: Sequence[Standing], text: str) -> Sequence[Standing]:
    """Keep those in whose code, name, address or products every word is found."""

    def has(standing: Standing, words: Sequence[str]) -> bool:
        station, products = standing.station, (stock.product for stock in standing.products)
        names = [station.code, station.name, station.address]
        names += [f"{product.code} {product.name}" for product in products]
        return all(word in " ".join(names).casefold() for word in words)

    words = text.casefold().split()[:SEARCH_WORDS]
    return [each for each in standings if has(each, words)] if words else standings


def _in(group: Group) -> Callable[[Standing], bool]:
    return lambda standing: standing.group is group


FILTERS: dict[str, tuple[str, Callable[[Standing], bool]]] = {
    "": ("All", lambda standing: True),
    DRY: ("Dry first", lambda standing: standing.runs_dry_first),
    **{group: (group.label, _in(group)) for group in Group},
    DOUBTS: ("Check readings", lambda standing: standing.has_doubts),
}
ALWAYS_OFFERED = "", Group.MUST, Group.SHOULD, Group.COULD


def shown_by(key: str, standings: Sequence[Standing]) -> list[Standing]:
    return list(filter(FILTERS[key][1], standings))


def tabs_of(standings: Sequence[Standing], chosen: str) -> list[Tab]:
    tabs = (Tab(key, label, len(shown_by(key, standings))) for key, (label, _) in FILTERS.items())
    return [tab for tab in tabs if tab.stations or tab.key in (*ALWAYS_OFFERED, chosen)]
