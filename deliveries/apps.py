from django.apps import AppConfig


class DeliveriesConfig(AppConfig):
    name = "deliveries"

    def ready(self) -> None:
        """Fill the registries by which the apps below consult this one."""
        from deliveries.phone.paper import sheet_drivers
        from planning.display.drivers import register_drivers

        register_drivers(sheet_drivers)
