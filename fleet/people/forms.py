from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import SetPasswordMixin, UsernameField

from accounts.audit import STALE_EDIT, fingerprint
from accounts.forms import word_passwords
from accounts.models import Role, User
from fleet.models import Depot
from fleet.people.services import stored_description
from portal.forms import choices_for

ROLES = [
    (Role.DISPATCHER, "Dispatcher: enters orders, plans and approves, at their depots"),
    (Role.MANAGER, "Manager: reads their depots' plans and reports, and runs studies"),
    (Role.ADMINISTRATOR, "Administrator: does everything at every depot, and manages people"),
]


class PersonForm(forms.ModelForm[User]):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    role = forms.ChoiceField(choices=ROLES, initial=Role.DISPATCHER, widget=forms.RadioSelect)
    depots = forms.ModelMultipleChoiceField(
        Depot.objects.none(),
        label="Works at",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="A dispatcher or manager sees these depots and no others.",
    )

    class Meta:
        model = User
        fields = ["username", "first_name", "last_name", "email", "role"]
        field_classes = {"username": UsernameField}
        help_texts = {"username": "What they sign in with. No spaces."}

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].widget.attrs["autocomplete"] = "off"  # it is not the user's own
        held = list(self.instance.depot_ids) if self.instance.pk else []
        self.offered_depots = choices_for(user, Depot, held)
        self.fields["depots"].queryset = self.offered_depots  # type: ignore[attr-defined]
        self.initial.update(depots=held, seen=fingerprint(stored_description(self.instance)))

    def clean_username(self) -> str:
        name = self.cleaned_data["username"]
        if name != self.instance.username and (
            User.objects.filter(username__iexact=name).exclude(pk=self.instance.pk).exists()
        ):
            raise forms.ValidationError("Someone, perhaps deactivated, already has this username.")
        return name

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("seen", "") not in ("", self.initial["seen"]):
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["seen"] = self.initial["seen"]
            raise forms.ValidationError(STALE_EDIT)


class NewPersonForm(PersonForm):
    """With no password, the person is to choose their own by a link."""

    password1, password2 = SetPasswordMixin.create_password_fields()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        first, second = self.fields["password1"], self.fields["password2"]
        first.required = second.required = False
        word_passwords(first, second)
        if len(self.offered_depots) == 1:
            self.initial["depots"] = list(self.offered_depots)

    def clean_password2(self) -> str:
        if self.cleaned_data.get("password1", "") != self.cleaned_data["password2"]:
            raise forms.ValidationError("The two passwords differ.")
        return self.cleaned_data["password2"]

    def _post_clean(self) -> None:
        super()._post_clean()  # type: ignore[misc]
        password = self.cleaned_data.get("password2") or None
        try:
            if password:  # only now does the instance hold the names that it must not resemble
                password_validation.validate_password(password, self.instance)
        except forms.ValidationError as error:
            self.add_error("password1", error)
        else:
            self.instance.set_password(password)
