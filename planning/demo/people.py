"""The demo's accounts. Their passwords are generated, and kept in the data folder."""

import json
import secrets
from collections.abc import Sequence
from pathlib import Path

from accounts.models import Role, User
from fleet.models import Depot, Membership

ACCOUNTS = {"dispatcher": Role.DISPATCHER, "manager": Role.MANAGER, "admin": Role.ADMINISTRATOR}


def read_passwords(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError):
        return {}


def load_accounts(depots: Sequence[Depot], known: dict[str, str]) -> dict[str, str]:
    """Add the missing accounts, and return the passwords that work. No account is altered."""
    passwords = {}
    for username, role in ACCOUNTS.items():
        if user := User.objects.filter(username=username).first():
            if username in known and user.check_password(known[username]):
                passwords[username] = known[username]
        else:
            passwords[username] = "-".join(secrets.token_hex(2) for _ in range(4))
            user = User.objects.create_user(username, password=passwords[username], role=role)
            Membership.objects.bulk_create(Membership(user=user, depot=depot) for depot in depots)
    return passwords
