"""Tells the station from the lines that head a gauge's report."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from fleet.models import Station
from sheets.grid import squash

FULL_LINE = 17  # a gauge keeps 20 characters, so a line this long may be a name cut short
SHORTEST_NAME = 5  # that counts inside a longer line


class SiteNames:
    def __init__(self, stations: Iterable[Station]) -> None:
        self.by_code: dict[str, set[Station]] = defaultdict(set)
        self.by_name: dict[str, set[Station]] = defaultdict(set)
        for station in stations:
            self.by_code[squash(station.code)].add(station)
            for name in (station.name, station.address.partition(",")[0]):
                if key := squash(name):
                    self.by_name[key].add(station)

    def recognise(self, site: Sequence[str]) -> Station | None:
        """Take the surest likeness that there is, and only if one station has it."""
        lines = [line for line in site if squash(line)]
        if not lines:
            return None
        keys, words = [squash(line) for line in lines], [squash(w) for w in lines[0].split()]
        # Below the first line, a number is more likely a house's than a station's.
        codes = [*keys, words[0], *(word for word in words if not word.isalpha())]
        cut = tuple(squash(line) for line in lines if len(line) >= FULL_LINE)
        runs = ("".join(words[a:b]) for b in range(len(words) + 1) for a in range(b))
        likenesses = (
            _among(self.by_code, keys[:1]) or _among(self.by_name, ["".join(keys[:2]), keys[0]]),
            _among(self.by_name, keys),
            _among(self.by_name, [name for name in self.by_name if cut and name.startswith(cut)]),
            _among(self.by_name, [run for run in runs if len(run) >= SHORTEST_NAME]),
            _among(self.by_code, [code for code in codes if len(code) > 2]),
        )
        found = next(filter(None, likenesses), set())
        if len(found) > 1:  # stations of one brand share a name
            found = _among(self.by_code, codes) & found or _sole(self.by_name, keys) & found
        return found.pop() if len(found) == 1 else None


def _among(known: dict[str, set[Station]], keys: Iterable[str]) -> set[Station]:
    return {station for key in keys for station in known.get(key, ())}


def _sole(known: dict[str, set[Station]], keys: Iterable[str]) -> set[Station]:
    return _among(known, [key for key in keys if len(known.get(key, ())) == 1])
