"""Tankers' rules, shifts and terminals, and stations' hours by weekday, in spreadsheets."""

import json
import os
import subprocess
import sys

import pytest

from fleet.models import Distance, HoursRule, Station, Tanker
from imports.importers import IMPORTERS
from sheets.export import to_csv, to_xlsx
from tests.imports.test_importing import bring, causes, parse
from tests.support.sourcing import add_terminal, open_on

WEEK = "Mon-Fri 06:00-12:00, 14:00-02:00; Sun closed"
TANKER = (
    "code,compartments,shift,second shift,Drivers' rule,Waiting cost,Longest duty (h),loads at\n"
    'N1,6000/4000,06:00-18:00,18:00-04:00,Ours,12.5,9.5,"Quay, N"'
)


@pytest.fixture
def furnished(cast):
    HoursRule.objects.create(code="R", name="Ours", max_driving_minutes=540)
    add_terminal(cast)
    cast.n1.loads_at.clear()
    bring(cast.dispatcher, "tankers", TANKER)
    bring(cast.dispatcher, "stations", f'code,Opening hours\nA,"{WEEK}"')


def assert_as_furnished():
    n1 = Tanker.objects.get(code="N1")
    assert (n1.hours_rule.code, n1.wait_cost, n1.max_duty_minutes) == ("R", 12.5, 570)
    assert n1.shifts == [(360, 1080), (1080, 1680)]
    assert [depot.code for depot in n1.loads_at.all()] == ["N", "Q"]
    assert Station.objects.get(code="A").weekday_hours == WEEK


def test_exports_import_back_and_a_file_without_the_columns_leaves_them_alone(cast, furnished):
    assert_as_furnished()
    for kind in ("tankers", "stations", "distances"):
        for write in (lambda table: to_csv(*table), lambda table: to_xlsx({"Sheet": table})):
            preview = bring(cast.dispatcher, kind, write(IMPORTERS[kind](cast.dispatcher).export()))
            assert (preview.added, preview.changed) == (0, 0)
    assert bring(cast.dispatcher, "tankers", "code,compartments,name\nN1,900,Old").changed == 1
    assert bring(cast.dispatcher, "stations", "code,opens\nA,05:00").changed == 1
    assert_as_furnished()


def test_empty_cells_reset_them(cast, furnished):
    bring(cast.dispatcher, "tankers", TANKER.partition("\n")[0] + "\nN1,900,,,,,,")
    bring(cast.dispatcher, "stations", "code,weekday_hours\nA,")
    n1 = Tanker.objects.get(code="N1")
    assert (n1.hours_rule, n1.shifts, n1.loads_at.count()) == (None, [(None, None)], 0)
    assert Station.objects.get(code="A").week == {}


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        ("tankers", "code,compartments,shift_end\nN1,900,19:00", "overlaps the first"),
        ("tankers", "code,compartments,second_shift_start\nN2,900,19:00", "a start and an end"),
        ("tankers", "code,compartments,hours_rule\nN2,900,Oors", "Did you mean “Ours”?"),
        ("tankers", "code,compartments,loads_at\nN2,900,SOUTH", "no depot or terminal “SOUTH”"),
        ("tankers", "code,compartments,max_duty_minutes\nN2,900,13", "is not from 30 to 1,440"),
        ("stations", "code,weekday_hours\nA,Mon 06:00", "is not a period"),
        ("stations", "code,sat,sun\nA,8-12,-", "write 06:00-18:00 or closed"),
        ("stations", "code,sat\nA,8-12; 11-14", "overlap"),
        ("orders", "station,diesel,date\nA,900,2026-03-29", "Alder is closed on Sundays"),
    ],
)
def test_refusals(cast, furnished, kind, text, cause):
    assert cause in causes(cast.dispatcher, kind, text)[2]


def test_a_tanker_that_moves_loads_only_where_its_new_depot_may(cast, furnished):
    found = causes(cast.admin, "tankers", "code,compartments,depot,loads_at\nN1,900,SOUTH,N")
    assert found == {2: "North does not serve Southdepot."}
    bring(cast.admin, "tankers", "code,compartments,depot\nN1,900,SOUTH")
    assert list(cast.n1.loads_at.all()) == [cast.quay]


def test_a_weekdays_column_speaks_for_that_day_alone(cast):
    open_on(cast.a, WEEK)
    bring(cast.dispatcher, "stations", 'code,Fri,Saturday,Sonntag\nA,,"8am-noon, 2pm-5pm",24/7')
    assert Station.objects.get(code="A").weekday_hours == (
        "Mon-Thu 06:00-12:00, 14:00-02:00; Sat 08:00-12:00, 14:00-17:00; Sun 00:00-24:00"
    )


def test_weekday_columns_that_hold_no_hours_are_not_read():
    assert parse("stations", "code,Mon,Tue\nA,x,1200").records.row(0) == {"code": "A"}


def test_parse_only_reads_weekday_hours_with_no_settings_or_data_folder():
    environment = os.environ | {"TANKROUTE_DATA_DIR": os.devnull, "DJANGO_SETTINGS_MODULE": ""}
    command = [sys.executable, "-m", "config", "import_table", "stations", "-", "--parse-only"]
    file = b"code,weekday_hours,Sun\nA,weekdays 6-18,shut"
    done = subprocess.run(command, input=file, env=environment, capture_output=True, check=True)
    row = {"code": "A", "weekday_hours": "Mon-Fri 06:00-18:00", "sunday": "closed"}
    assert json.loads(done.stdout) == row


def test_a_distance_may_end_at_a_terminal_but_not_join_two(cast):
    add_terminal(cast, code="P", name="Pier")
    add_terminal(cast)
    text = "from,to,km\nQ,A,9\nP,Q,4"
    assert list(causes(cast.dispatcher, "distances", text)) == [3]
    bring(cast.dispatcher, "distances", text, skip=True)
    assert Distance.objects.get(origin=cast.quay, destination=cast.a).km == 9
