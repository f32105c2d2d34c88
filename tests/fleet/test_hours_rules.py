import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError

from accounts.audit import changes_of
from fleet.hours_presets import add_preset
from fleet.models import HoursRule, Tanker
from portal.clock import parse_clock
from tests.support.form_inputs import FormInputs


def test_a_preset_is_added_once_and_given_to_a_whole_depot(cast, visit):
    client = visit(cast.admin)
    assert "Regulation (EC) 561/2006, Article 7" in client.get("/tankers/rules/").text
    for code in ("EU", "EU", "US"):
        client.post(f"/tankers/rules/presets/{code}/")
    assert client.post("/tankers/rules/presets/XX/").status_code == 404
    eu, us = HoursRule.objects.all()
    assert (
        eu.summary
        == "45 min break after 4 h 30 min of driving or 6 h on duty; 9 h of driving a day"
    )
    assert us.summary == (
        "30 min break after 8 h of driving, stops counting; "
        "11 h of driving a day; 14 h on duty a day"
    )
    assert not Tanker.objects.exclude(hours_rule=None).exists()

    client, address = visit(cast.dispatcher), "/tankers/rules/give/"
    assert "Choose a depot or some tankers." in client.post(address, {"rule": eu.pk}).text
    client.post(address, {"rule": eu.pk, "depots": [cast.north.pk]})
    assert list(eu.tankers.all()) == [cast.n1, cast.n2]
    assert changes_of(cast.n2).get().differences == [["Drivers' rule", "", "EU"]]
    client.post(address, {"rule": "none", "tankers": [cast.n2.pk]})
    assert list(eu.tankers.all()) == [cast.n1]
    cast.s1.hours_rule = eu
    cast.s1.save()
    counts = [row.tanker_count for row in client.get("/tankers/rules/").context["object_list"]]
    assert counts == [1, 0]


def test_a_preset_never_overwrites_a_rule_that_was_changed(db):
    HoursRule.objects.create(code="eu", max_driving_minutes=600)
    added = add_preset(None, "EU")
    assert (added.code, added.max_driving_minutes) == ("EU-2", 540)
    assert add_preset(None, "EU") == added
    assert HoursRule.objects.get(code="eu").max_driving_minutes == 600


def test_a_rule_must_make_sense_and_is_not_retired_while_followed(cast, visit):
    client = visit(cast.admin)
    for fields, cause in [
        ({}, "needs a break or a daily limit"),
        ({"after_driving": 240}, "Say how long the break is"),
        ({"break_minutes": 30, "max_duty_minutes": 600}, "Say after how much"),
        ({"max_driving_minutes": 9}, "greater than or equal to 30"),
    ]:
        assert cause in client.post("/tankers/rules/new/", {"code": "OWN"} | fields).text
    form = {"code": "OWN", "break_minutes": 20, "after_work": 300}
    client.post("/tankers/rules/new/", form)
    rule = HoursRule.objects.get()
    Tanker.objects.filter(code="N1").update(hours_rule=rule)
    assert "another rule" in client.post(rule.get_absolute_url(), form | {"retired": "on"}).text


@pytest.mark.parametrize(
    ("times", "outcome"),
    [
        ("6 14 14 22", "14:00–22:00"),
        ("6 18 18 6", "18:00–06:00 +1"),
        ("14 2 2 10", "02:00 +1–10:00 +1"),
        ("6 14 13 22", "overlaps the first"),
        ("6 18 19 7", "overlaps the next day's first"),
        ("6 14 5 13", "overlaps the next day's first"),
        ("6 14 15 15", "ends as it starts"),
        ("6 - 14 22", "needs a first with a start and an end"),
        ("6 14 14 -", "both a start and an end"),
    ],
)
def test_a_second_shift_lies_between_two_firsts(times, outcome):
    names = "shift_start", "shift_end", "second_shift_start", "second_shift_end"
    minutes = (None if time == "-" else parse_clock(time) for time in times.split())
    tanker = Tanker(**dict(zip(names, minutes, strict=True)))
    if "–" in outcome:
        tanker.clean()
        tanker.clean()  # what is stored passes unchanged
        assert tanker.second_shift == outcome
    else:
        with pytest.raises(ValidationError, match=outcome):
            tanker.clean()


def test_the_tanker_form_folds_the_hours_away_until_they_are_used(cast, visit):
    client, address = visit(cast.dispatcher), cast.n1.get_absolute_url()
    page = client.get(address).text
    assert ('<details class="fold">' in page, "Loads at" in page) == (True, False)
    form = FormInputs(page, None).values | {"hours_rule": add_preset(None, "US").pk}
    form |= {"shift_start": "6", "shift_end": "14", "second_shift_end": "22"}
    form |= {"max_duty_minutes": 900, "wait_cost": "12.5"}
    refused = client.post(address, form | {"second_shift_start": "13"})
    assert list(refused.context["form"].errors) == ["second_shift_start"]
    assert not refused.context["form"].non_field_errors()
    client.post(address, form | {"second_shift_start": "14"})
    tanker = Tanker.objects.get(code="N1")
    assert (tanker.shifts, tanker.wait_cost) == ([(360, 840), (840, 1320)], 12.5)
    assert tanker.duty_limit == 840
    assert '<details class="fold" open>' in client.get(address).text
    with pytest.raises(IntegrityError):
        Tanker.objects.filter(code="N1").update(shift_end=900)
