"""The way from an empty installation to its first plan."""

from typing import NamedTuple

from accounts.models import User
from accounts.scoping import Visitor
from fleet.models import Depot, Product, Station, Tanker
from fleet.terminals import without_bare_terminals
from orders.models import Order
from planning.models import Plan


class Step(NamedTuple):
    title: str
    text: str
    total: int
    noun: str  # what is counted
    action: str
    route: str
    import_kind: str = ""
    optional: bool = False


def needs_setup(user: Visitor) -> bool:
    """Whether this is an administrator of an installation that has made no plan yet."""
    return isinstance(user, User) and user.is_administrator and not Plan.objects.exists()


def setup_steps() -> list[Step]:
    products, tankers, stations = (
        model.objects.filter(retired=False).count() for model in (Product, Tanker, Station)
    )
    depots = without_bare_terminals(Depot.objects.filter(retired=False)).count()
    orders = Order.objects.filter(cancelled=False).count()
    colleagues = User.objects.filter(is_active=True, memberships__isnull=False).distinct().count()
    return [
        Step(
            "Products",
            "The fuels that you deliver, such as diesel and petrol.",
            products, "product", "Add a product", "product-add",
        ),
        Step(
            "Depots",
            "Where tankers are kept and load. With coordinates, distances are worked out for you.",
            depots, "depot", "Add a depot", "depot-add",
        ),
        Step(
            "Tankers",
            "Each one's depot, compartments and costs.",
            tankers, "tanker", "Add a tanker", "tanker-add", "tankers",
        ),
        Step(
            "Stations",
            "The places that you deliver to, each with coordinates or road distances.",
            stations, "station", "Add a station", "station-add", "stations",
        ),
        Step(
            "Orders",
            "The litres that each station needs on a day.",
            orders, "order", "Enter orders", "order-grid", "orders",
        ),
        Step(
            "People",
            "Dispatchers and managers, and the depots that each works at.",
            colleagues, "colleague", "Add a person", "admin:accounts_user_add", optional=True,
        ),
        Step(
            "The first plan",
            "Tankroute chooses the tankers, the routes and what goes in each compartment.",
            Plan.objects.count(), "plan", "Plan a day", "job-new",
        ),
    ]  # fmt: skip
