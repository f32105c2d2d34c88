import pytest

from accounts.models import Change
from stock.models import DayOff, SalesChange, StoredForecast
from tests.support.cast import DATE, add_order
from tests.support.proposals import TOMORROW, stock_north
from tests.support.reports import clock_at

CHANGES, DAYS_OFF = "/stock/sales-changes/", "/stock/days-off/"


@pytest.fixture
def c(cast):
    with clock_at("05:00"):
        yield stock_north(cast)


def daily(tank):
    return sum(StoredForecast.objects.get(tank=tank).figures["weekdays"]) / 7


def errors(answer):
    return " ".join(text for field in answer.context["form"].errors.values() for text in field)


def test_a_holiday_for_several_depots_is_a_logged_record_for_each(c, visit):
    typed = {"depots": [c.north.pk, c.south.pk], "first_day": TOMORROW, "percent": 30}
    page = visit(c.admin).post(f"{CHANGES}new/", typed, follow=True)
    assert set(SalesChange.objects.values_list("depot", "last_day", "percent")) == {
        (depot.pk, TOMORROW, 30) for depot in (c.north, c.south)
    }
    assert Change.objects.filter(kind="stock.saleschange", user=c.admin).count() == 2
    assert "Southdepot" in page.text
    assert "Southdepot" not in visit(c.manager).get(CHANGES).text


def test_a_change_to_past_days_is_taken_out_of_the_forecast_until_it_is_moved_or_deleted(c, visit):
    client, (alder, birch) = visit(c.dispatcher), (c.tanks["A"], c.tanks["B"])
    typed = {"station": c.a.pk, "first_day": "2026-03-22", "last_day": "2026-03-24", "percent": 100}
    client.post(f"{CHANGES}new/", typed)
    assert daily(alder) < 1500
    assert daily(birch) == pytest.approx(2000)
    url = SalesChange.objects.get().get_absolute_url()
    assert url not in client.get(CHANGES).text
    assert url in client.get(CHANGES, {"past": "on"}).text
    client.post(url, typed | {"depot": c.north.pk, "station": c.b.pk})
    assert daily(birch) < 1500 < daily(alder)
    client.post(f"{url}delete/")
    assert daily(birch) == pytest.approx(2000)
    assert Change.objects.filter(action__startswith="Deleted Sales +100%").exists()


def test_bad_changes_and_days_off_are_refused_with_their_cause(c, visit):
    DayOff.objects.create(depot=c.north, weekday=6)
    client, north = visit(c.dispatcher), {"depots": [c.north.pk]}
    change = north | {"first_day": DATE, "percent": 10}
    for url, typed, cause in [
        (CHANGES, change | {"depots": []}, "Choose at least one depot."),
        (CHANGES, change | {"depots": [c.south.pk]}, "valid choice"),
        (CHANGES, change | {"station": c.far.pk}, "valid choice"),
        (CHANGES, change | {"depots": [c.south.pk], "station": c.a.pk}, "valid choice"),
        (CHANGES, change | {"last_day": "2026-03-01"}, "It ends before it starts."),
        (CHANGES, change | {"last_day": "9999-01-01"}, "a year at most"),
        (CHANGES, change | {"first_day": ""}, "required"),
        (CHANGES, change | {"percent": -101}, "-100"),
        (DAYS_OFF, north, "Give a date or a weekday"),
        (DAYS_OFF, north | {"date": DATE, "weekday": 1}, "but not both"),
        (DAYS_OFF, north | {"weekday": 6}, "North already has Sundays off."),
    ]:
        assert cause in errors(client.post(f"{url}new/", typed)), typed
    assert (SalesChange.objects.count(), DayOff.objects.count()) == (0, 1)


def test_a_day_off_warns_of_its_orders_and_can_be_changed_and_deleted(c, visit):
    add_order(c.a, {c.diesel: 1000}, TOMORROW)
    client = visit(c.dispatcher)
    assert f'value="{c.north.pk}" checked' in client.get(f"{DAYS_OFF}new/").text
    page = client.post(f"{DAYS_OFF}new/", {"depots": [c.north.pk], "weekday": 3}, follow=True)
    assert "Thursdays" in page.text
    assert "That day already has 1 order" in page.text
    url = DayOff.objects.get().get_absolute_url()
    client.post(url, {"depot": c.north.pk, "date": "2026-04-03"})
    assert DayOff.objects.get().when == "3 Apr 2026"
    client.post(f"{url}delete/")
    assert not DayOff.objects.exists()
    assert Change.objects.filter(kind="stock.dayoff").count() == 3
