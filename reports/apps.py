from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from deliveries.recording import after_deliveries_change
        from planning.jobs.background import background_work
        from planning.plans.approval import after_approval
        from portal.upgrades import after_migrating
        from reports.ledger import posting
        from reports.studies.queue import STUDY_DAYS
        from reports.tallying import tally

        after_deliveries_change.append(tally)
        after_approval.append(posting.post_approval)
        after_migrating.append(posting.catch_up)
        background_work.append(STUDY_DAYS)
