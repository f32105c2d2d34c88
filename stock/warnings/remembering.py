"""Today is polled, and few stations change between two looks. So a process keeps their risks."""

import hashlib
from collections.abc import Sequence

import orjson

from stock.inflows import Arrival
from stock.outlooks import ProductStock
from stock.warnings.risks import Risk, risks_of

MOST_KEPT = 20_000
_ANY_VALUE = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY

_kept: dict[bytes, list[Risk]] = {}


def remembered_risks(
    stock: ProductStock, arrivals: Sequence[Arrival], judged: Sequence[Arrival], since: float
) -> Sequence[Risk]:
    """They are filed under all that they follow from, so none can be out of date."""
    tanks = [(tank.described, tank.forecast) for tank in stock.tanks]
    facts = orjson.dumps((tanks, stock.last_day, arrivals, judged, since), tuple, _ANY_VALUE)
    key = hashlib.blake2b(facts, digest_size=16).digest()
    if (risks := _kept.get(key)) is None:
        if len(_kept) >= MOST_KEPT:
            _kept.clear()
        risks = _kept[key] = risks_of(stock, arrivals, judged, since)
    return risks
