from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from deliveries.recording import after_deliveries_change
        from planning.plans.approval import after_approval
        from portal.upgrades import after_migrating
        from reports.ledger import posting
        from reports.tallying import tally

        after_deliveries_change.append(tally)
        after_approval.append(posting.post_approval)
        after_migrating.append(posting.catch_up)
