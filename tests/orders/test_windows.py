import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orders.windows import delivery_window

ANY, DAYTIME = (None, None), (300, 1020)


@pytest.mark.parametrize(
    ("window", "opening", "working", "expected"),
    [
        (ANY, ANY, DAYTIME, (0, math.inf)),
        ((600, 700), ANY, DAYTIME, (600, 700)),
        (ANY, (360, 1320), DAYTIME, (360, 1320)),
        ((300, 600), (360, 1320), DAYTIME, (360, 600)),
        (ANY, (420, None), DAYTIME, (420, 1440)),
        (ANY, (None, 720), DAYTIME, (0, 720)),
        ((60, 120), (360, 1320), DAYTIME, None),
        (ANY, (1320, 1800), DAYTIME, (0, 360)),
        (ANY, (1320, 1800), (1200, 1900), (1320, 1800)),
        ((1350, 1900), (360, 1320), (1200, 1900), (1800, 1900)),
    ],
)
def test_a_window_meets_the_opening_hours(window, opening, working, expected):
    assert delivery_window(window, opening, working) == expected


@settings(derandomize=True)
@given(*[st.integers(0, 1439)] * 4)
def test_the_span_is_open_and_wanted_throughout_and_found_if_any_is(start, long, opens, open_for):
    possible = {t for t in range(start, start + long + 1) if (t - opens) % 1440 <= open_for}
    span = delivery_window((start, start + long), (opens, opens + open_for), DAYTIME)
    assert (span is not None) == bool(possible)
    assert span is None or set(range(span[0], span[1] + 1)) <= possible
