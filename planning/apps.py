from django.apps import AppConfig


class PlanningConfig(AppConfig):
    name = "planning"

    def ready(self) -> None:
        from fleet.supply import register_draws
        from planning.snapshots.draws import approved_draws

        register_draws(approved_draws)
