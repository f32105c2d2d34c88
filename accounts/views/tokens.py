from django import forms
from django.contrib import messages
from django.db import IntegrityError
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from accounts.scoping import signed_in
from accounts.tokens import issue_token, revoke_token, tokens_managed_by


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="The program that will use it.")


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def token_list(request: HttpRequest) -> HttpResponse:
    user, secret = signed_in(request), ""
    form = TokenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            # Shown in this answer, since a redirect would have to store the secret on the way.
            secret, form = issue_token(user, form.cleaned_data["name"]), TokenForm()
        except IntegrityError:
            form.add_error("name", "You have a token of this name. Revoke it, or choose another.")
    working_first = F("revoked_at").desc(nulls_first=True)
    tokens = tokens_managed_by(user).select_related("user").order_by(working_first, "-pk")
    context = {"form": form, "secret": secret, "tokens": tokens}
    return render(request, "accounts/tokens.html", context)


@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    token = get_object_or_404(tokens_managed_by(user), pk=pk)
    revoke_token(user, token)
    messages.success(request, f"“{token}” is revoked.")
    return redirect("token-list")
