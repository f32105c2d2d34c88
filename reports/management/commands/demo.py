import json
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.db import transaction

from deliveries.demo.days import HISTORY_DAYS, load_past, load_today
from deliveries.demo.drivers import add_drivers
from deliveries.demo.lakeside import load_lakeside
from planning.demo.invented import load_invented_company
from planning.demo.paper import load_paper_case
from planning.demo.people import ACCOUNTS, load_accounts, read_passwords
from planning.demo.terminal import demo_terminals
from portal import company
from portal.files import write_private
from reports.studies.demo import load_study
from stock.demo.history import readings_to_match
from stock.demo.tanks import load_tanks


def add_history_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--history-days",
        type=int,
        default=HISTORY_DAYS,
        help="past days of the demo to plan; with 0, today is not planned either",
    )


class Command(BaseCommand):
    help = "Load the demo companies, with stock, history, a study and accounts. Safe to repeat."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_history_option(parser)
        parser.add_argument("--history-only", action="store_true", help="load nothing else")

    def handle(self, *args: Any, history_days: int, history_only: bool, **options: Any) -> None:
        if not history_only:
            self.load_companies()
        if history_days < 1:
            return
        with readings_to_match(history_days):
            if depot := load_today():
                self.stdout.write(f"The demo's day at {depot.label} is under way: see Today.")
                self.stdout.flush()
            planned = load_past(history_days)
        if planned:
            self.stdout.write(f"The demo's history has gained {planned} planned days.")
            self.stdout.flush()
        load_study()

    def load_companies(self) -> None:
        password_file = settings.DATA_DIR / "demo-passwords.json"
        today = company.today()
        with transaction.atomic():
            paper, invented = load_paper_case(today), load_invented_company(today)
            invented += load_lakeside(invented)
            add_drivers(invented)
            load_tanks(invented)
            # Those who work at a terminal are the ones who may enter its prices.
            depots = [*paper, *invented, *demo_terminals()]
            passwords = load_accounts(depots, read_passwords(password_file))
            write_private(password_file, json.dumps(passwords))
        if not (paper and invented):
            self.stdout.write("Some demo data was left out, as its codes are in use.")
        self.stdout.write("Demo accounts:")
        for username in ACCOUNTS:
            password = passwords.get(username, "(as you set it)")
            self.stdout.write(f"  {username:<11} password: {password}")
        self.stdout.flush()
