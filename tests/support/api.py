"""A client of the REST API."""

import json
import secrets

from django.test import Client

from accounts.tokens import issue_token


def bearer(user):
    return {"Authorization": f"Bearer {issue_token(user, secrets.token_hex(4))}"}


class Api:
    def __init__(self, user):
        self.client = Client(headers=bearer(user), enforce_csrf_checks=True)

    def send(self, method, path, body=None, **headers):
        content = b"" if body is None else body if isinstance(body, bytes) else json.dumps(body)
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        kind = headers.pop("Content-Type", "application/json")
        return self.client.generic(method, f"/api/v1{path}", content, kind, headers=headers)

    def __call__(self, method, path, body=None, expect=200, **headers):
        """Return the answer's JSON, having checked its status."""
        answer = self.send(method, path, body, **headers)
        assert answer.status_code == expect, answer.text
        return answer.json() if answer.content else None

    def refused(self, method, path, body=None, expect=400, **headers):
        """Return the error, having checked its shape."""
        answer = self(method, path, body, expect, **headers)
        assert list(answer) == ["error"]
        error = answer["error"]
        assert list(error) == ["code", "message", "details"]
        assert isinstance(error["code"], str)
        assert error["message"]
        assert all(list(detail) == ["path", "code", "message"] for detail in error["details"])
        return error

    def faults(self, method, path, body=None, **headers):
        """Return the paths that a 400 blames."""
        details = self.refused(method, path, body, **headers)["details"]
        return [detail["path"] for detail in details]

    def listed(self, path, key="code"):
        return [row[key] for row in self("GET", path)["results"]]
