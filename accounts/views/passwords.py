from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.contrib.auth import forms, views
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse_lazy

from accounts.rates import take_turn

RESET_MAILS_AN_HOUR = 3

# The admin ships templates under Django's default names, so ours have names of their own.


class ChangePassword(SuccessMessageMixin[Any], views.PasswordChangeView):
    template_name = "registration/change_password.html"
    success_url = reverse_lazy("password_change")
    success_message = "Your password is changed. Other browsers have been signed out."


class ResetForm(forms.PasswordResetForm):
    def get_users(self, email: str) -> Iterable[Any]:
        """Skip those who have had their share of mails, so that nobody's inbox can be flooded."""
        users: Iterable[Any] = super().get_users(email)
        return [user for user in users if not take_turn(user, "reset", RESET_MAILS_AN_HOUR, 3600)]


class AskForReset(views.PasswordResetView):
    form_class = ResetForm
    template_name = "registration/reset_ask.html"
    subject_template_name = "registration/reset_subject.txt"
    email_template_name = "registration/reset_mail.txt"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not settings.SENDS_EMAIL:
            return render(request, "registration/reset_without_mail.html")
        return super().get(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        return super().form_valid(form) if settings.SENDS_EMAIL else self.get(self.request)


class ResetAsked(views.PasswordResetDoneView):
    template_name = "registration/reset_asked.html"


class ChoosePassword(views.PasswordResetConfirmView):
    template_name = "registration/reset_choose.html"


class PasswordChosen(views.PasswordResetCompleteView):
    template_name = "registration/reset_chosen.html"
