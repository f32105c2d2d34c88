from django.apps import AppConfig


class StockConfig(AppConfig):
    name = "stock"

    def ready(self) -> None:
        """Fill the registries by which the apps below consult this one."""
        from deliveries.phone.tanks import TankKeeper, register_tank_keeper
        from deliveries.recording import after_deliveries_change
        from imports.importers import register_importer
        from planning.display.tanks import register_tank_adviser
        from stock.driver.advice import advice_version, advise_on_day, advise_on_plan
        from stock.driver.dips import replace_dips, tanks_at
        from stock.readings.importer import ReadingImporter
        from stock.refreshing import refresh_after_deliveries
        from stock.sheets.readings import Readings
        from stock.sheets.tanks import Tanks
        from stock.tanks.importer import TankImporter

        after_deliveries_change.append(refresh_after_deliveries)
        register_importer(Tanks(), TankImporter)
        register_importer(Readings(), ReadingImporter)
        register_tank_adviser(advise_on_plan)
        register_tank_keeper(TankKeeper(tanks_at, advice_version, advise_on_day, replace_dips))
