from django.apps import AppConfig


class ReportsConfig(AppConfig):
    name = "reports"

    def ready(self) -> None:
        from deliveries.recording import after_deliveries_change
        from reports.tallying import tally

        after_deliveries_change.append(tally)
