from typing import Any

from django.db.models import QuerySet

from fleet.models import Site, Station
from imports.formats.places import Place, Point, doubts_about
from imports.importers.edits import CodedImporter


class StationImporter(CodedImporter):
    model = Station
    header = (
        *("code", "name", "lat", "lon", "depot", "address", "opens", "closes"),
        *("max_tanker_litres", "service_minutes", "note", "retired"),
    )
    fields = tuple(name for name in header if name != "depot")
    span = ("opens", "closes")

    def stored(self) -> QuerySet[Any]:
        return self.visible(Station).prefetch_related("depot")

    def every_code(self) -> QuerySet[Any]:
        return Site.objects.all()

    def why_taken(self, key: str) -> str:
        if key in self.depots.by_code:
            return "This is a depot's code. Depots and stations share one set of codes."
        return super().why_taken(key)

    def compare(self) -> None:
        super().compare()
        moved = [
            Place(after["code"], point, _point(vars(self.depots.find(after["depot"]))))
            for _, before, after in self.edits
            if (point := _point(after)) and point != _point(before)
        ]
        others = [point for row in self.known.values() if (point := _point(vars(row)))]
        self.preview.warnings += doubts_about(moved, others)


def _point(values: dict[str, Any]) -> Point | None:
    return None if values.get("lat") is None else (values["lat"], values["lon"])
