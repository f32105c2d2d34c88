import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.clock import LATEST, format_clock, parse_clock, past_midnight


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("6", 360), ("06:30", 390), ("630", 390), ("0630", 390), ("6.30", 390), ("18:00:00", 1080),
     ("24:00", 1440), ("26:00", 1560), ("02:00 +1", 1560), ("12", 720), ("0", 0)],
)  # fmt: skip
def test_times_as_people_type_them(text, minutes):
    assert parse_clock(text) == minutes


@pytest.mark.parametrize("text", ["noon", "6:75", "-1", "99:00", "6:5"])
def test_what_is_not_a_time_is_refused(text):
    with pytest.raises(ValidationError, match="is not a time"):
        parse_clock(text)


@settings(derandomize=True)
@given(st.integers(0, LATEST - 1))
def test_a_shown_time_reads_back(minutes):
    assert parse_clock(format_clock(minutes)) == minutes


def test_an_end_before_its_start_is_on_the_next_day():
    assert past_midnight(1320, 120) == 1560
    assert past_midnight(120, 1320) == 1320
    assert past_midnight(None, 120) == 120
