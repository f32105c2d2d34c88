"""A driver's link, for tests that use it as a phone would."""

import json

from django.test import Client
from django.urls import reverse

from deliveries.links import token_for
from tests.support.reports import day_of_tanker


def link_of(tanker, **day):
    return reverse("driver-phone", args=[token_for(day_of_tanker(tanker, **day))])


def poll(link, version=""):
    return Client().get(f"{link}sync/", {"version": version})


def send(link, *entries):
    body = json.dumps({"entries": entries})
    return Client(enforce_csrf_checks=True).post(f"{link}sync/", body, "application/json")
