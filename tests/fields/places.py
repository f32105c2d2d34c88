"""The places that a field must reach, each tried by really changing a row.

The snapshot, drift and history must notice the change. The form, API and spreadsheet must carry
it: what they show of the changed row, sent back to the unchanged one, must make the same change.
"""

from contextlib import contextmanager

import orjson
from django.db import transaction
from django.test import Client
from django.urls import reverse

from fleet.models import Compartment, OffRoad, OpeningPeriod, Station, Tanker
from fleet.models.base import Coded
from fleet.models.supply import DatedFigure
from fleet.off_road import describe_off_road
from imports.formats import FORMATS
from imports.importers import IMPORTERS
from orders.grid import Grid
from orders.grid_edits import copy_day
from orders.models import Order, OrderLine
from planning.plans.approval import day_of
from planning.snapshots.drift import changes_since_snapshot
from planning.snapshots.snapshot import take_snapshot
from sheets.grid import Options
from tests.fields.register import ROWS, days
from tests.support.api import Api
from tests.support.form_inputs import FormInputs
from tests.support.plans import plan_with

OWNERS = {Compartment: "tanker", OrderLine: "order"}  # parts are edited with their record


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class Change:
    """One trial's change to one field of one row."""

    def __init__(self, rows, model, name, trial):
        self.rows, self.model, self.name, self.trial = rows, model, name, trial
        self.pk = getattr(rows, trial.row or ROWS[model]).pk
        self.value = trial.value(rows) if callable(trial.value) else trial.value
        self.plan = plan_with(rows.admin, [rows.north, rows.east], [])

    @contextmanager
    def made(self):
        with undone():
            row = self.model.objects.filter(pk=self.pk)
            if self.model._meta.get_field(self.name).many_to_many:
                getattr(row.get(), self.name).add(self.value)
            else:
                row.update(**{self.name: self.value})
            yield

    def record(self):
        row = self.model.objects.get(pk=self.pk)
        if self.model is OpeningPeriod:
            return Station.objects.get(pk=row.site_id)
        return getattr(row, OWNERS[self.model]) if self.model in OWNERS else row

    def observe(self):
        """Count the rows with the value, since a save may replace the row or add another."""
        if self.trial.observe:
            return self.trial.observe(self.rows)
        return self.model.objects.filter(**{self.name: self.value}).count()

    def is_noticed_by(self, look):
        before = look()
        with self.made():
            return look() != before

    def is_carried_by(self, show, send):
        before = self.observe()
        with self.made():
            shown, wanted = show(), self.observe()
        assert wanted != before, "The trial's value changes nothing."
        with undone():
            send(shown)
            return self.observe() == wanted


def in_snapshot(change):
    def problem_without_names():
        file = orjson.loads(take_snapshot(day_of(change.plan)).content)
        for entry in (*file["products"], *file["depots"], *file["stations"]):
            entry.pop("name", None)
        for entry in file["vehicles"]:
            entry.pop("hours_rule", None)
        return file

    return change.is_noticed_by(problem_without_names)


def in_drift(change):
    return change.is_noticed_by(lambda: changes_since_snapshot(change.plan, day_of(change.plan)))


def in_history(change):
    """A record's description also tells that two people have edited it at once."""
    if change.model is OffRoad:
        return change.is_noticed_by(lambda: list(map(describe_off_road, Tanker.objects.all())))
    return change.is_noticed_by(lambda: change.record().describe())


def in_form(change):
    client = Client()
    client.force_login(change.rows.admin)

    def edit_page():
        address = change.record().get_absolute_url()
        # Without "seen", since the row that takes the form is not the one that it showed.
        return address, FormInputs(client.get(address).text, action=None).values | {"seen": ""}

    def off_road_form():  # it only adds, so the values are typed in
        period = change.record()
        address = reverse("tanker-off-road", args=[period.tanker_id])
        inputs = FormInputs(client.get(period.tanker.get_absolute_url()).text, address).values
        return address, {name: getattr(period, name, None) or "" for name in inputs}

    def fuel_page():
        address = change.record().get_absolute_url()
        action = address[address.index("?") :]
        return address, FormInputs(client.get(address).text, action).values | {"seen": ""}

    show = off_road_form if change.model is OffRoad else edit_page
    if issubclass(change.model, DatedFigure):
        show = fuel_page
    return change.is_carried_by(show, lambda shown: client.post(*shown))


def in_api(change):
    api = Api(change.rows.admin)

    def path():
        record = change.record()
        name = "off-road" if isinstance(record, OffRoad) else record._meta.model_name
        key = record.code if isinstance(record, Coded) else record.pk
        return reverse(f"api:{name}-detail", args=[key]).removeprefix("/api/v1")

    request = ("POST", "/off-road/") if change.model is OffRoad else ("PATCH", path())
    if issubclass(change.model, DatedFigure):
        request = "POST", path().removesuffix(f"{change.pk}/")
    return change.is_carried_by(lambda: api("GET", path()), lambda body: api.send(*request, body))


def in_spreadsheet(change):
    model, admin = type(change.record()), change.rows.admin
    kind = next((kind for kind, each in IMPORTERS.items() if each.model is model), None)
    if issubclass(model, DatedFigure):
        kind = "prices"
    if kind is None:
        return False
    client = Client()
    client.force_login(admin)
    return change.is_carried_by(
        lambda: client.get(reverse("export", args=[kind, "csv"])).content,
        lambda file: IMPORTERS[kind](admin).apply(FORMATS[kind].parse(file, Options()), False),
    )


def in_copied_day(change):
    """The order grid copies orders field by field. No other record is copied."""
    if change.model not in (Order, OrderLine):
        return True
    with change.made():
        before, grid = change.observe(), Grid(days(9), [change.rows.north])
        copy_day(change.rows.admin, grid, change.record().date)
        return change.observe() == 2 * before


PLACES = {
    "snapshot": in_snapshot,
    "drift": in_drift,
    "history": in_history,
    "form": in_form,
    "API": in_api,
    "spreadsheet": in_spreadsheet,
    "copied day": in_copied_day,
}


def places_missed(change):
    return {place for place, reaches in PLACES.items() if not reaches(change)}
