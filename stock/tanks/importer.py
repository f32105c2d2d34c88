from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from fleet.models import Product, Station
from imports.importers.base import BATCH
from imports.importers.edits import Edit, EditImporter, Values
from imports.importers.names import Names, RowError
from sheets.export import Rows
from stock.models import Tank
from stock.models.tanks import usual_safe_fill
from stock.refreshing import hold, refresh
from stock.tanks.finding import TankFinder, tank_key

SIZES = ("capacity", "safe_fill", "heel", "daily_litres", "min_drop_litres")


class TankImporter(EditImporter):
    model = Tank
    header = ("station", "tank", "product", *SIZES, "retired")
    fields = ("code", *SIZES, "retired")
    links = ("station", "product", "counts_from")

    @cached_property
    def stations(self) -> Names[Station]:
        return Names(self.visible(Station), "station")

    @cached_property
    def products(self) -> Names[Product]:
        return Names(Product.objects.all(), "product", loose=True)

    def stored(self) -> QuerySet[Any]:
        return self.visible(Tank).select_related("station", "product")

    def values(self, record: Any) -> Values:
        names = {"station": record.station.code, "product": record.product.code}
        return names | super().values(record)

    def assign(self, record: Any, values: Values) -> None:
        if self._is_refilled(record, values):
            record.start_afresh()
        super().assign(record, values)
        record.station = self.stations.find(values["station"])
        record.product = self.products.find(values["product"])

    def _is_refilled(self, tank: Tank, after: Values) -> bool:
        return bool(tank.pk) and tank.product.code != after["product"] and tank.readings.exists()

    def compare(self) -> None:
        named = map(self.stations.get, set(filter(None, self.records.columns["station"])))
        stations = [station.pk for station in named if station]
        if self.is_writing:
            hold(stations)
        finder = TankFinder(self.stored().filter(station__in=stations))
        lines: dict[object, int] = {}
        for position in list(self.records.sound()):
            given, line = self.records.row(position), self.records.lines[position]
            try:
                station, code = self.stations.find(given["station"]), given.pop("tank")
                tank = finder.get(station, code)
                if (first := lines.setdefault(tank or (station, tank_key(code)), line)) != line:
                    raise RowError(f"Row {first} is for the same tank.")
                before = self.values(tank) if tank else {}
                given |= {"station": station.code, "code": tank.code if tank else code}
                after = self._after(before, given)
            except RowError as error:
                self.records.refuse(position, str(error))
                continue
            self.count(
                line, f"{station.code} · {after['code']}", Edit(tank or Tank(), before, after)
            )
            if tank and self._is_refilled(tank, after):
                self.preview.warnings.append(
                    f"{tank} changes its product, so its forecast starts afresh."
                )

    def _after(self, before: Values, given: Values) -> Values:
        given["product"] = self.products.find(given["product"]).code
        after = self.merged(before, given)
        if after["safe_fill"] is None or after["safe_fill"] > after["capacity"]:
            after["safe_fill"] = usual_safe_fill(after["capacity"])
        if after["heel"] >= after["safe_fill"]:
            raise RowError("The heel must be under the safe fill.")
        if after != before and not after["retired"]:
            self.stations.require_active([after["station"]])
            self.products.require_active([after["product"]])
        return after

    def write_parts(self) -> None:
        refresh({edit.record.station_id for edit in self.edits})

    def export(self) -> tuple[Sequence[str], Rows]:
        tanks = self.stored().order_by("station__code", "pk").iterator(BATCH)
        rows = (self.values(tank) | {"tank": tank.code} for tank in tanks)
        return self.header, ([row[name] for name in self.header] for row in rows)
