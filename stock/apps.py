from django.apps import AppConfig


class StockConfig(AppConfig):
    name = "stock"

    def ready(self) -> None:
        """Fill the registries by which the apps below consult this one."""
        from deliveries.recording import after_deliveries_change
        from imports.importers import register_importer
        from stock.readings.importer import ReadingImporter
        from stock.refreshing import refresh_after_deliveries
        from stock.sheets.readings import Readings
        from stock.sheets.tanks import Tanks
        from stock.tanks.importer import TankImporter

        after_deliveries_change.append(refresh_after_deliveries)
        register_importer(Tanks(), TankImporter)
        register_importer(Readings(), ReadingImporter)
