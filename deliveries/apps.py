from django.apps import AppConfig


class DeliveriesConfig(AppConfig):
    name = "deliveries"

    def ready(self) -> None:
        """Fill the registries by which the apps below consult this one."""
        from deliveries.drivers.importer import DriverImporter
        from deliveries.drivers.sheet import Drivers
        from deliveries.phone.dips import follow_deliveries
        from deliveries.phone.paper import sheet_drivers
        from deliveries.recording import after_deliveries_change
        from deliveries.replanning.approving import judge, plans_under_way
        from deliveries.shortfalls import keep_visited_order
        from imports.importers import register_importer
        from orders.guards import register_move_guard
        from planning.display.drivers import register_drivers
        from planning.plans.facts import Witness, register_witness

        register_move_guard(keep_visited_order)
        register_drivers(sheet_drivers)
        register_witness(Witness(judge, plans_under_way))
        register_importer(Drivers(), DriverImporter)
        after_deliveries_change.insert(0, follow_deliveries)  # before anything reads the dips
