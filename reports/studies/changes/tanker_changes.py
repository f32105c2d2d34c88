"""The forms that add, remove, move and refit a tanker, or lengthen its shift."""

import datetime

from django import forms

from fleet.models.tankers import MAX_TRIPS
from planning.solver.model.wording import listing
from portal.clock import format_duration, format_span
from portal.figures import grouped
from reports.studies.changes.base import ChangeForm
from reports.studies.changes.fields import (
    CodeField,
    CodesField,
    LayoutField,
    MeterField,
    layout_words,
)
from reports.studies.changes.tankers import OVERRIDES, TankerSpecForm, payload_field, spec_of
from reports.studies.days.model import Json

MOST_ADDED = 50
MOST_MINUTES = 12 * 60


def _fittings(fields: Json) -> list[str]:
    layout, metered, kg = map(fields.get, ("compartments", "metered", "max_payload_kg"))
    return [
        *([f"compartments of {layout_words(layout)}"] if layout else []),
        *([] if metered is None else ["a meter" if metered else "no meter"]),
        *([f"a payload of {grouped(kg)} kg"] if kg else []),
    ]


class AddTankerForm(ChangeForm, TankerSpecForm):
    kind = "add_tanker"
    offers = TankerSpecForm.offers | {"depot": "depots"}
    alters_nothing = "That depot has no approved plan in this period."
    field_order = ["like", "depot", "count"]

    depot = CodeField(required=False, blank="That tanker's depot")
    count = forms.IntegerField(
        label="How many", required=False, initial=1, min_value=1, max_value=MOST_ADDED
    )

    def check(self) -> None:
        given = self.cleaned_data
        given["depot"] = given["depot"] or given["like"].depot
        if given["depot"] not in self.context.depots:
            self.add_error("depot", "Choose one of the study's depots for it to work from.")

    def details(self) -> Json:
        given = self.cleaned_data
        return {
            "depot": given["depot"].code,
            "count": given["count"] or 1,
            "spec": self.spec(),
            "differs": [name for name in (*OVERRIDES, "shift_end") if given[name] is not None],
        }

    @staticmethod
    def describe(change: Json) -> str:
        spec, count, differs = change["spec"], change["count"], change["differs"]
        own = _fittings({name: spec.get(name) for name in differs})
        own += [f"a shift of {format_span(*spec['shifts'][0])}"] * ("shift_end" in differs)
        own += [f"a limit of {spec['max_trips']} on its trips"] * ("max_trips" in differs)
        own += ["its own costs"] * any(name.endswith("_cost") for name in differs)
        more = "One more tanker" if count == 1 else f"{count} more tankers"
        but = f", but with {listing(own)}" if own else ""
        return f"{more} at {change['depot']}, like {spec['like']}{but}"


class RemoveTankerForm(ChangeForm):
    kind, subject = "remove_tanker", "tanker"
    offers = {"tanker": "tankers"}
    alters_nothing = "That tanker was available on none of this period's stored days."

    tanker = CodeField()

    @staticmethod
    def describe(change: Json) -> str:
        return f"Without tanker {change['tanker']}"


class MoveTankerForm(ChangeForm):
    kind, subject = "move_tanker", "tanker"
    offers = {"tanker": "tankers", "depot": "depots"}
    alters_nothing = "That tanker worked from that depot already, on every stored day."

    tanker = CodeField()
    depot = CodeField(label="To depot", help_text="The study must cover both depots.")

    def details(self) -> Json:
        tanker = self.cleaned_data["tanker"]
        away = [(p.first_day, p.last_day or datetime.date.max) for p in tanker.off_road.all()]
        first = self.context.dates_with(tanker)[0]
        on_the_road = [
            date
            for date in self.context.stored_days
            if date >= first and not any(str(a) <= date <= str(b) for a, b in away)
        ]
        return super().details() | {"spec": spec_of(tanker), "on_the_road": on_the_road}

    @staticmethod
    def describe(change: Json) -> str:
        return f"Tanker {change['tanker']} moved to {change['depot']}"


class RefitTankerForm(ChangeForm):
    kind, subject = "refit_tanker", "tanker"
    offers = {"tanker": "tankers", "compartments": "products"}
    alters_nothing = "That tanker was fitted like this already, on every stored day."

    tanker = CodeField()
    compartments = LayoutField("Empty keeps them. Brackets keep one for certain products.")
    metered = MeterField("As it is")
    max_payload_kg = payload_field()

    def check(self) -> None:
        if not _fittings(self.cleaned_data):
            self.add_error("compartments", "Give other compartments, a meter or a payload.")

    @staticmethod
    def describe(change: Json) -> str:
        return f"Tanker {change['tanker']} with {listing(_fittings(change))}"


def _extra(label: str, most: int) -> forms.IntegerField:
    return forms.IntegerField(label=label, required=False, min_value=0, max_value=most)


class LongerShiftForm(ChangeForm):
    kind, subject = "longer_shift", "tankers"
    offers = {"tankers": "tankers"}
    alters_nothing = "No stored shift can grow that way: each is open or already meets the next."

    later = _extra("Ends later by (minutes)", MOST_MINUTES)
    earlier = _extra("Starts earlier by (minutes)", MOST_MINUTES)
    more_trips = _extra("More trips allowed a shift", MAX_TRIPS)
    tankers = CodesField(required=False, help_text="Choose none for all of them.")

    def check(self) -> None:
        extras = {n: self.cleaned_data[n] or 0 for n in ("later", "earlier", "more_trips")}
        self.cleaned_data |= extras
        if not any(extras.values()):
            self.add_error("later", "Say how much later it ends, or how much earlier it starts.")

    @staticmethod
    def describe(change: Json) -> str:
        trips, codes = change["more_trips"], change["tankers"]
        parts = [
            f"{verb} {format_duration(change[way])} {way}"
            for verb, way in (("start", "earlier"), ("end", "later"))
            if change[way]
        ]
        parts += [f"allow {trips} more trip{'s' * (trips > 1)}"] * bool(trips)
        return f"{f'Shifts of {listing(codes)}' if codes else 'All shifts'} {listing(parts)}"
