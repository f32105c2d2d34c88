from django.apps import AppConfig


class StockConfig(AppConfig):
    name = "stock"

    def ready(self) -> None:
        """Fill the registries by which the apps below consult this one."""
        from deliveries.recording import after_deliveries_change
        from stock.refreshing import refresh_after_deliveries

        after_deliveries_change.append(refresh_after_deliveries)
