"""Any valid week of opening hours, on the half hour."""

from hypothesis import strategies as st


@st.composite
def day_periods(draw):
    times = sorted(30 * n for n in draw(st.sets(st.integers(0, 47), max_size=9)))
    if len(times) % 2:  # the last period runs to midnight or past it
        times.append(1440 + draw(st.sampled_from([0, times[-1] // 60 * 30, times[-1]])))
    return list(zip(times[::2], times[1::2], strict=True))


weeks = st.dictionaries(st.integers(0, 6), day_periods())
