"""Reads settings from the environment, naming the variable when its value is wrong."""

import math
import os
from typing import Any
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtp+ssl": 465}


def positive_number(name: str, default: float) -> float:
    text = os.environ.get(name) or str(default)
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise ImproperlyConfigured(
            f"{name} is {text!r}; use a number above 0, such as {default:g}."
        )
    return number


def whole_number(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal():
        raise ImproperlyConfigured(f"{name} is {text!r}; use a whole number, such as {default}.")
    return int(text)


def count_up_to(name: str, most: int) -> int:
    """Return 1 where it is not set."""
    text = os.environ.get(name) or "1"
    if not (text.isdecimal() and 1 <= int(text) <= most):
        raise ImproperlyConfigured(f"{name} is {text!r}; use a whole number from 1 to {most}.")
    return int(text)


def strong_secret_key() -> str:
    """Return SECRET_KEY if it meets the standard of Django's deployment check."""
    key = os.environ.get("SECRET_KEY", "")
    if len(key) < 50 or len(set(key)) < 5 or key.startswith("django-insecure-"):
        raise ImproperlyConfigured(
            f"SECRET_KEY is {'too weak for' if key else 'required in'} production. "
            "Use 50 or more random characters, as from `openssl rand -hex 32`."
        )
    return key


def mail_settings() -> dict[str, Any]:
    try:
        url = urlsplit(os.environ["EMAIL_URL"])
        port = url.port or MAIL_PORTS.get(url.scheme)
        usable = url.scheme in MAIL_PORTS and bool(url.hostname)
    except ValueError:
        usable = False
    if not usable:  # the value is not repeated, as it holds a password
        raise ImproperlyConfigured("EMAIL_URL must look like smtp+tls://user:password@host:587.")
    sender = os.environ.get("EMAIL_FROM", "")
    if "@" not in sender:
        raise ImproperlyConfigured("EMAIL_URL is set, so set EMAIL_FROM to the sender's address.")
    return {
        "EMAIL_HOST": url.hostname,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": unquote(url.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(url.password or ""),
        "EMAIL_USE_TLS": url.scheme == "smtp+tls",
        "EMAIL_USE_SSL": url.scheme == "smtp+ssl",
        "EMAIL_TIMEOUT": 10,
        "DEFAULT_FROM_EMAIL": sender,
    }
