"""Expected times and fuel on board, on the morning of tests/support/morning.py."""

import pytest

from deliveries.confirming import confirm_as_planned
from deliveries.progress import progress_of
from portal.clock import format_clock
from tests.support.reports import day_of_tanker, report


def progress(tanker):
    return progress_of(day_of_tanker(tanker))


def ends(tanker):
    return " ".join(format_clock(step.end) for step in progress(tanker).steps)


def test_with_no_report_the_plan_is_expected(morning):
    assert ends(morning.n1) == "06:30 07:02 07:28 07:42 08:12 09:02 09:32"
    assert progress(morning.n1).last_report is None


@pytest.mark.parametrize(
    ("reports", "expected"),
    [
        ([("loaded", "07:00", 1)], "07:00 07:32 07:58 08:12 08:42 09:32 10:02"),
        # Early within a trip, but the next loads when it is due.
        ([("loaded", "06:10", 1)], "06:10 06:42 07:08 07:22 08:12 09:02 09:32"),
        ([("delivered", "07:48", 1, 2)], "06:30 07:02 07:48 08:02 08:32 09:22 09:52"),
        ([("back", "07:00", 1)], "05:48 06:20 06:46 07:00 08:12 09:02 09:32"),
    ],
)
def test_what_follows_a_report_keeps_the_planned_pace(morning, reports, expected):
    for each in reports:
        report(morning.n1, *each)
    assert ends(morning.n1) == expected


def test_running_late_holds_back_the_next_step_until_a_later_report(morning):
    report(morning.n1, "loaded", "06:30", 1)
    report(morning.n1, "late", "06:35", minutes=30)
    report(morning.n1, "late", "06:40", minutes=90)
    assert ends(morning.n1) == "06:30 08:32 08:58 09:12 09:42 10:32 11:02"
    assert [step.place for step in progress(morning.n1).steps if step.misses_window] == ["Cedar"]
    report(morning.n1, "delivered", "07:02", 1, 1)
    assert ends(morning.n1) == "06:30 07:02 07:28 07:42 08:12 09:02 09:32"


def test_a_late_tanker_that_reports_nothing_else_is_that_far_behind_its_plan(morning):
    report(morning.n2, "late", "08:45", minutes=30)
    assert ends(morning.n2) == "06:30 07:50 09:10 10:10"


def test_stops_are_listed_in_the_sequence_that_they_were_made(morning):
    report(morning.n1, "delivered", "07:05", 1, 2)
    report(morning.n1, "delivered", "07:30", 1, 1)
    assert [step.place for step in progress(morning.n1).runs[0].stops] == ["Birch", "Alder"]


def test_a_breakdown_strands_what_is_not_reported_and_a_repair_frees_it(morning):
    report(morning.n2, "loaded", "06:30", 3)
    report(morning.n2, "delivered", "07:50", 3, 1, litres={morning.diesel: 4200})
    report(morning.n2, "broken", "08:00")
    (run,) = progress(morning.n2).runs
    assert [step.is_stranded for step in run.steps] == [False, False, True, True]
    assert run.left_on_board == {morning.diesel.pk: 800, morning.petrol.pk: 4000}
    report(morning.n2, "repaired", "09:00")
    assert ends(morning.n2) == "06:30 07:50 09:40 10:40"
    report(morning.n2, "returned", "10:45", 3, litres={morning.diesel: 800})
    assert progress(morning.n2).runs[0].left_on_board == {}


def test_with_only_a_breakdown_reported_the_clock_says_what_was_done(morning):
    report(morning.n2, "broken", "08:00")
    (run,) = progress(morning.n2).runs
    assert [step.is_stranded for step in run.stops] == [False, True]
    assert run.left_on_board == {morning.petrol.pk: 4000}


def test_confirming_a_day_fills_in_only_what_is_missing(morning):
    report(morning.n1, "delivered", "07:02", 1, 1, litres={morning.diesel: 1000})
    assert confirm_as_planned(morning.dispatcher, day_of_tanker(morning.n1)) == 6
    assert confirm_as_planned(morning.dispatcher, day_of_tanker(morning.n1)) == 0
    assert [run.delivered.total() for run in progress(morning.n1).runs] == [3500, 6000]
    assert ends(morning.n1) == "06:30 07:02 07:28 07:42 08:12 09:02 09:32"
