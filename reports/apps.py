from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from deliveries.recording import after_deliveries_change, after_times_change
        from planning.jobs.background import background_work
        from planning.plans.approval import after_approval
        from portal.upgrades import after_migrating
        from reports import tallying
        from reports.delivered import run_outs, storing
        from reports.ledger import posting
        from reports.studies.queue import STUDY_DAYS
        from stock.refreshing import after_refresh

        after_deliveries_change.append(tallying.tally)
        after_approval.append(posting.post_approval)
        after_migrating.extend([tallying.catch_up, posting.catch_up])
        background_work.append(STUDY_DAYS)

        after_approval.append(storing.store_planned)
        after_deliveries_change.append(storing.store_recorded)
        after_times_change.append(storing.store_recorded)
        after_refresh.append(run_outs.follow_readings)
        after_migrating.extend([storing.catch_up, run_outs.catch_up])
