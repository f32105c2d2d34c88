"""A driver who has moved to another depot stays on the old one's days, by code alone."""

from accounts.models import User
from deliveries.models import Driver


def name_shown(driver: Driver, user: User) -> str:
    is_theirs = user.is_administrator or driver.depot_id in user.depot_ids
    return driver.label if is_theirs else driver.code
