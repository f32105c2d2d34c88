import pytest
from django.core.management import call_command
from django.db import connection

from accounts.audit import changes_of
from fleet.models import Depot, Station, Tanker
from fleet.opening import open_periods
from tests.support.cast import DATE
from tests.support.releases import as_released


@pytest.mark.one_database
def test_hours_that_a_released_depot_never_used_do_not_close_it(transactional_db, request):
    with as_released("0.1.0", request):
        with connection.cursor() as cursor:
            cursor.execute("UPDATE fleet_site SET opens = 480, closes = 540")
        call_command("migrate", verbosity=0)
        depot = Depot.objects.first()
        assert (open_periods(depot, DATE), depot.fuel) == (None, "all")
        assert changes_of(depot).first().differences == [["Opening hours", "08:00–09:00", ""]]
        assert {station.all_hours for station in Station.objects.all()} == {"08:00–09:00"}
        assert {(row.hours_rule, len(row.shifts)) for row in Tanker.objects.all()} == {(None, 1)}
