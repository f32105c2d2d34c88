"""Invented drivers, named from the spelling alphabet. Each keeps to one shift of one tanker."""

from collections.abc import Sequence

from deliveries.demo import lakeside
from deliveries.models import Driver, DriverDay
from deliveries.progress import Progress
from fleet.models import Depot, Tanker
from planning.demo import invented

WORDS = (
    "Alfa Bravo Charlie Delta Echo Foxtrot Golf Hotel India Juliett Kilo Lima Mike November "
    "Oscar Papa Quebec Romeo Sierra Tango Uniform"
)
SHIFTS = [(code, 1) for code in (*lakeside.FLEET, *invented.FLEET)] + [("E5", 2)]
CODES = {shift: f"DEMO{number:02}" for number, shift in enumerate(SHIFTS, start=1)}


def add_drivers(depots: Sequence[Depot]) -> None:
    homes = dict(Tanker.objects.filter(depot__in=depots).values_list("code", "depot"))
    drivers = (
        # The United Kingdom keeps these numbers for fiction, and gives them to nobody.
        Driver(
            code=code,
            name=f"Driver {word}",
            depot_id=homes[tanker],
            phone=f"+44 7700 9000{code[-2:]}",
        )
        for ((tanker, _), code), word in zip(CODES.items(), WORDS.split(), strict=True)
        if tanker in homes
    )
    Driver.objects.bulk_create(drivers, ignore_conflicts=True)


def assign_drivers(days: Sequence[Progress]) -> None:
    """Store the days that are new, each with its usual driver."""
    drivers = Driver.objects.filter(code__in=CODES.values(), retired=False)
    usual = {(driver.depot_id, driver.code): driver for driver in drivers}
    new = [each.day for each in days if not each.day.pk]
    for day in new:
        day.driver = usual.get((day.depot_id, CODES.get((day.tanker.code, day.shift), "")))
    DriverDay.objects.bulk_create(new)
