import json
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.db import transaction
from django.utils import timezone

from planning.demo.invented import load_invented_company
from planning.demo.paper import load_paper_case
from planning.demo.people import ACCOUNTS, load_accounts, read_passwords
from portal.files import write_private


class Command(BaseCommand):
    help = "Load the demo companies, today's orders and three accounts. Safe to repeat."

    def handle(self, *args: Any, **options: Any) -> None:
        password_file = settings.DATA_DIR / "demo-passwords.json"
        today = timezone.localdate()
        with transaction.atomic():
            paper, invented = load_paper_case(today), load_invented_company(today)
            passwords = load_accounts([*paper, *invented], read_passwords(password_file))
            write_private(password_file, json.dumps(passwords))
        if not (paper and invented):
            self.stdout.write("Some demo data was left out, as its codes are in use.")
        self.stdout.write("Demo accounts:")
        for username in ACCOUNTS:
            password = passwords.get(username, "(as you set it)")
            self.stdout.write(f"  {username:<11} password: {password}")
        self.stdout.flush()
