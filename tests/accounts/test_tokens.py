import re

from django.core import serializers

from accounts.audit import changes_of
from accounts.models import ApiToken
from accounts.tokens import issue_token, use_token

PAGE = "/accounts/tokens/"


def test_a_token_is_shown_once_and_stored_as_a_hash(cast, visit):
    client = visit(cast.manager)
    page = client.post(PAGE, {"name": "<b>Reports"})
    (secret,) = re.findall(r"tkr_[\w-]{43}", page.text)
    assert "no-store" in page["Cache-Control"]
    assert use_token(secret).user == cast.manager

    later = client.get(PAGE).text
    assert "&lt;b&gt;Reports" in later
    stored = serializers.serialize("json", ApiToken.objects.all()) + str(dict(client.session))
    assert secret[10:] not in later + stored
    assert use_token(ApiToken.objects.get().digest) is None


def test_reloading_the_page_makes_no_second_token(cast, visit):
    client = visit(cast.dispatcher)
    client.post(PAGE, {"name": "ERP"})
    assert "You have a token of this name" in client.post(PAGE, {"name": "ERP"}).text
    assert ApiToken.objects.count() == 1


def test_an_administrator_revokes_anyones_token_and_frees_its_name(cast, visit):
    secret, admin = issue_token(cast.dispatcher, "Sales system"), visit(cast.admin)
    token = ApiToken.objects.get()
    assert "Sales system" not in visit(cast.manager).get(PAGE).text
    assert "Sales system" in admin.get(PAGE).text

    admin.post(f"{PAGE}{token.pk}/revoke/")

    assert use_token(secret) is None
    assert (changes_of(token)[0].action, changes_of(token)[0].user) == ("Revoked", cast.admin)
    assert use_token(issue_token(cast.dispatcher, "Sales system"))
