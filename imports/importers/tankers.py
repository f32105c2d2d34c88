from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from fleet.models import Compartment, Product, Tanker
from imports.formats.compartments import Hold, layout_text
from imports.importers.base import BATCH, batches
from imports.importers.edits import CodedImporter, Values
from imports.importers.names import Names


class TankerImporter(CodedImporter):
    model = Tanker
    header = (
        *("code", "name", "compartments", "depot", "metered"),
        *("fixed_cost", "trip_cost", "km_cost", "hour_cost", "max_trips"),
        *("shift_start", "shift_end", "max_trip_km", "max_payload_kg", "retired"),
    )
    fields = tuple(name for name in header if name not in ("compartments", "depot"))
    span = ("shift_start", "shift_end")

    @cached_property
    def products(self) -> Names[Product]:
        return Names(Product.objects.all(), "product", loose=True)

    def stored(self) -> QuerySet[Any]:
        return self.visible(Tanker).prefetch_related("depot", "compartments__products", "off_road")

    def values(self, record: Tanker) -> Values:
        holds = tuple(
            Hold(each.litres, tuple(sorted(product.code for product in each.products.all())))
            for each in record.compartments.all()
        )
        return super().values(record) | {"compartments": holds}

    def cell(self, name: str, value: Any) -> Any:
        return layout_text(value) if name == "compartments" else super().cell(name, value)

    def resolve(self, before: Values, given: Values) -> None:
        holds = tuple(
            Hold(litres, tuple(sorted({self.products.find(name).code for name in names})))
            for litres, names in given["compartments"]
        )
        stored = before.get("compartments", ())
        if _products_in(stored) and not self.names_products:
            # A file that says nothing of products must not free a dedicated compartment unseen.
            is_same = [hold.litres for hold in stored] == [hold.litres for hold in holds]
            holds = stored if is_same else holds
            self.preview.warnings.append(
                f"{before['code']} {'keeps' if is_same else 'loses'} its dedicated compartments, "
                "as the file names no products."
            )
        self.products.require_active(_products_in(holds) - _products_in(stored))
        given["compartments"] = holds

    @cached_property
    def names_products(self) -> bool:
        return any(map(_products_in, self.records.columns["compartments"]))

    def write_parts(self) -> None:
        layouts = {
            record.pk: after["compartments"]
            for record, before, after in self.edits
            if before.get("compartments") != after["compartments"]
        }
        for keys in batches(layouts):
            Compartment.objects.filter(tanker__in=keys).delete()
        made = [
            (Compartment(tanker_id=tanker, position=position, litres=hold.litres), hold.products)
            for tanker, holds in layouts.items()
            for position, hold in enumerate(holds, start=1)
        ]
        Compartment.objects.bulk_create([compartment for compartment, _ in made], BATCH)
        link = Compartment.products.through
        link.objects.bulk_create(
            [
                link(compartment_id=compartment.pk, product_id=self.products.find(code).pk)
                for compartment, codes in made
                for code in codes
            ],
            BATCH,
        )


def _products_in(holds: tuple[Hold, ...]) -> set[str]:
    return {code for hold in holds for code in hold.products}
