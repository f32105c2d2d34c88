from django.apps import AppConfig


class StockConfig(AppConfig):
    name = "stock"

    def ready(self) -> None:
        """Fill the registries by which the apps below consult this one."""
        from deliveries.board.alerts.stock import register_stock_alerter
        from deliveries.phone.tanks import TankKeeper, register_tank_keeper
        from deliveries.recording import after_deliveries_change
        from imports.importers import register_importer
        from planning.display.tanks import register_tank_adviser
        from planning.plans.stock_warnings import register_stock_watcher
        from stock.driver.advice import advice_version, advise_on_day, advise_on_plan
        from stock.driver.dips import replace_dips, tanks_at
        from stock.readings.importer import ReadingImporter
        from stock.refreshing import refresh_after_deliveries
        from stock.sheets.readings import Readings
        from stock.sheets.tanks import Tanks
        from stock.tanks.importer import TankImporter
        from stock.warnings.alerts import alerts_on
        from stock.warnings.plans import watch_plan

        after_deliveries_change.append(refresh_after_deliveries)
        register_importer(Tanks(), TankImporter)
        register_importer(Readings(), ReadingImporter)
        register_stock_watcher(watch_plan)
        register_stock_alerter(alerts_on)
        register_tank_adviser(advise_on_plan)
        register_tank_keeper(TankKeeper(tanks_at, advice_version, advise_on_day, replace_dips))
