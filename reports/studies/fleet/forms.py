"""The candidates of a fleet study, as the page and the API give them."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from fleet.models.tankers import MAX_RATE
from portal import company
from portal.figures import litres
from reports.studies.changes import ChangeContext
from reports.studies.changes.fields import CodeField, layout_words
from reports.studies.changes.tankers import TankerSpecForm
from reports.studies.fleet.candidates import (
    Candidate,
    Per,
    PresentType,
    Spec,
    compartment_litres,
    present_types,
)

MOST_TYPES = 48  # so that a fleet's counts fit a scenario's key
MOST_OF_A_TYPE = 200
MOST_TANKERS = 1_000
NAME_LENGTH = 60


def _count(label: str, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=0, max_value=MOST_OF_A_TYPE, **options)


class CandidateForm(TankerSpecForm):
    offers = TankerSpecForm.offers | {"depot": "depots"}

    name = forms.CharField(label="Type", max_length=NAME_LENGTH, required=False)
    depot = CodeField(label="Depot", required=False, blank="That tanker's")
    owning_cost = forms.FloatField(
        min_value=0,
        max_value=MAX_RATE,
        error_messages={"required": "Give what one costs to own, even if that is 0."},
    )
    per = forms.ChoiceField(label="For", choices=Per.choices, required=False, initial=Per.MONTH)
    least = _count("Least", required=False, initial=0)
    most = _count("Most", initial=2)

    present: PresentType | None = None  # what it was filled in from

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["owning_cost"].label = f"Cost to own one ({company.currency()})"

    @property
    def build_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in TankerSpecForm.base_fields]

    @property
    def shows_build(self) -> bool:
        """A type that is just as today's tankers needs only its first row."""
        altered = (field for field in self.build_fields if field.name != "like" and field.value())
        return not self.present or any(field.errors for field in self.build_fields) or any(altered)

    @property
    def present_build(self) -> str:
        if not self.present:
            return ""
        spec = self.present.spec
        return ", ".join([f"{layout_words(spec['compartments'])} L", *_traits(spec)])

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("most") is not None and (given.get("least") or 0) > given["most"]:
            self.add_error("least", "The least cannot be above the most.")
        if given.get("like") and "depot" in given and not given["depot"]:
            given["depot"] = given["like"].depot
            if given["depot"] not in self.context.depots:
                self.add_error("depot", f"{given['like'].code} is at another depot. Choose one.")

    def candidate(self) -> Candidate:
        given, spec = self.cleaned_data, self.spec()
        return Candidate(
            name=" ".join(given["name"].split()) or _usual_name(given["like"].name, spec),
            depot=given["depot"].code,
            spec=spec,
            owning_cost=given["owning_cost"],
            per=given["per"] or Per.MONTH.value,
            least=given["least"] or 0,
            most=given["most"],
        )


class BaseCandidateFormSet(forms.BaseFormSet):
    """Made as `CandidateFormSet(data, context=...)`. With no data it lists the present fleet."""

    default_error_messages = {"too_many_forms": f"A study takes at most {MOST_TYPES} types."}

    def __init__(self, data: Any = None, *, context: ChangeContext, **options: Any) -> None:
        self.present = present_types(context.models, context.depots)
        options = {"prefix": "candidates", "form_kwargs": {"context": context}} | options
        initial = None if data is not None else [*_prefilled(self.present[:MOST_TYPES])]
        super().__init__(data, initial=initial, **options)
        for form in self.forms:
            like, depot = form["like"].value(), form["depot"].value()
            alike = (each for each in self.present if each.spec["like"] == like)
            form.present = next((each for each in alike if each.spec["depot"] == depot), None)

    @property
    def unlisted(self) -> int:
        """How many of the present fleet's types there was no room for."""
        return max(len(self.present) - MOST_TYPES, 0)

    def _kept(self) -> list[CandidateForm]:
        return [
            form for form in self.forms if form.cleaned_data and not form.cleaned_data["DELETE"]
        ]

    def clean(self) -> None:
        if not any(self.errors):
            kept = self._kept()
            candidates = [form.candidate() for form in kept]
            for place, message in _repeated_names(candidates):
                kept[place].add_error("name", message)
            _check_all(candidates)

    def candidates(self) -> list[Candidate]:
        return [form.candidate() for form in self._kept()]


CandidateFormSet = forms.formset_factory(
    CandidateForm,
    BaseCandidateFormSet,
    extra=0,
    can_delete=True,
    max_num=MOST_TYPES,
    absolute_max=2 * MOST_TYPES,
    validate_max=True,
)


def clean_candidates(raw: Any, context: ChangeContext) -> list[Candidate]:
    """Raise ValidationError keyed like "0.most", or like "0" for a candidate as a whole."""
    if not isinstance(raw, list) or not 0 < len(raw) <= MOST_TYPES:
        raise ValidationError({NON_FIELD_ERRORS: f"Give a list of 1 to {MOST_TYPES} types."})
    candidates, errors = [], dict[str, Any]()
    for place, entry in enumerate(raw):
        if not isinstance(entry, dict):
            errors[str(place)] = "A candidate is an object."
            continue
        form = CandidateForm(entry, context=context)
        unknown = {
            name: "A candidate has no such field." for name in entry if name not in form.fields
        }
        if faults := unknown or form.errors:
            errors |= {f"{place}.{name}": fault for name, fault in faults.items()}
        else:
            candidates.append(form.candidate())
    if errors := errors or {f"{n}.name": message for n, message in _repeated_names(candidates)}:
        raise ValidationError(errors)
    try:
        _check_all(candidates)
    except ValidationError as error:
        raise ValidationError({NON_FIELD_ERRORS: error.messages}) from None
    return candidates


def _repeated_names(candidates: Sequence[Candidate]) -> Iterator[tuple[int, str]]:
    names = [(each["depot"], each["name"].casefold()) for each in candidates]
    for place, each in enumerate(candidates):
        if names[place] in names[:place]:
            yield place, f"{each['depot']} has another type called “{each['name']}”. Rename one."


def _check_all(candidates: Sequence[Candidate]) -> None:
    most = sum(each["most"] for each in candidates)
    if not most:
        raise ValidationError("Allow at least one tanker of some type.")
    if most > MOST_TANKERS:
        raise ValidationError(f"Allow at most {MOST_TANKERS:,} tankers in all, not {most:,}.")


def _usual_name(tanker_name: str, spec: Spec) -> str:
    return tanker_name[:NAME_LENGTH] or f"Tanker of {litres(sum(compartment_litres(spec)))}"


def _traits(spec: Spec) -> list[str]:
    return ["no meter"] * (not spec["metered"]) + ["two shifts"] * (len(spec["shifts"]) > 1)


def _prefilled(types: Sequence[PresentType]) -> Iterator[dict[str, Any]]:
    """Types that share a name at a depot are told apart by their traits, or else by a tanker."""
    taken = set()
    for spec, tankers in types:
        usual = _usual_name(tankers[0].name, spec)
        ends = ["", *(f" ({trait})" for trait in _traits(spec)), f" (like {spec['like']})"]
        names = [usual[: NAME_LENGTH - len(end)] + end for end in ends]
        name = next((n for n in names if (spec["depot"], n.casefold()) not in taken), names[-1])
        taken.add((spec["depot"], name.casefold()))
        most = min(len(tankers) + 1, MOST_OF_A_TYPE)
        yield {"name": name, "like": spec["like"], "depot": spec["depot"], "most": most}
