"""Reads and writes readings by the million, where a model for each would take most of the time."""

import datetime
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from django.db import connection
from django.db.models import Aggregate, BigIntegerField, F, Func, QuerySet, TextField

from accounts.models import User
from stock.forecasting.records import Floats
from stock.models import Reading
from stock.models.readings import MARKED

Key = tuple[int, datetime.datetime]  # a tank's id, and a time in UTC
TABLE = Reading._meta.db_table


class Series(NamedTuple):
    """One tank's readings, in order of time."""

    seconds: Floats  # Unix time
    levels: Floats


class _UnixTime(Func):
    output_field = BigIntegerField()
    template = "date_part('epoch', %(expressions)s)::bigint"

    def as_sqlite(self, compiler: Any, connection: Any, **options: Any) -> Any:
        template = "unixepoch(%(expressions)s)"
        if connection.get_database_version() < (3, 38):
            template = "CAST((julianday(%(expressions)s) - 2440587.5) * 86400 + 0.5 AS INTEGER)"
        return self.as_sql(compiler, connection, template=template, **options)


class _Joined(Aggregate):
    output_field = TextField()
    template = "string_agg((%(expressions)s)::text, ',')"

    def as_sqlite(self, compiler: Any, connection: Any, **options: Any) -> Any:
        template = "group_concat(%(expressions)s)"
        return self.as_sql(compiler, connection, template=template, **options)


def series_since(start: datetime.datetime, tanks: Collection[int]) -> dict[int, Series]:
    """A tank with no readings has an empty one."""
    rows = (
        Reading.objects.filter(tank__in=tanks, taken_at__gte=start).order_by().values_list("tank")
    )
    found = dict.fromkeys(tanks, Series(np.empty(0), np.empty(0)))
    joined = rows.annotate(seconds=_Joined(_UnixTime("taken_at")), levels=_Joined("litres"))
    for tank, *texts in joined:
        seconds, levels = (np.fromstring(text, np.int64, sep=",").astype(float) for text in texts)
        order = np.argsort(seconds, kind="stable")
        found[tank] = Series(seconds[order], levels[order])
    return found


def marked_readings(tanks: Any, since: datetime.datetime | None = None) -> QuerySet[Reading]:
    """Return these tanks' that are flagged, confirmed or struck out. `tanks` gives their ids."""
    # The sum and the subquery keep the database on the small index of marks. It would otherwise
    # walk through every reading, to find them by tank or in the order that a caller asks for.
    marked = Reading.objects.filter(MARKED).alias(owner=F("tank") + 0).filter(owner__in=tanks)
    if since:
        marked = marked.filter(taken_at__gte=since)
    return Reading.objects.filter(pk__in=marked.order_by().values("pk")).order_by()


def insert(levels: Mapping[Key, int], source: str, user: User | None) -> None:
    columns = f"{TABLE} (tank_id, taken_at, litres, source, user_id, flag, ruling)"
    as_stored = cache(connection.ops.adapt_datetimefield_value)
    rest = str(source), user.pk if user else None, "", ""
    rows = [(tank, as_stored(at), level, *rest) for (tank, at), level in levels.items()]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {columns} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {columns} VALUES (%s, %s, %s, %s, %s, %s, %s)", rows)


def correct(levels: Mapping[int, int], source: str, user: User | None) -> None:
    """Give readings new levels, by their ids. What a dispatcher said of the old ones lapses."""
    _update_each(
        "litres = %s, source = %s, user_id = %s, ruling = '' WHERE id = %s",
        [(level, str(source), user.pk if user else None, pk) for pk, level in levels.items()],
    )


def set_flags(flags: Iterable[tuple[int, float, str]]) -> None:
    """Each is a tank's id, a Unix time, and the flag."""

    def as_stored(second: float) -> Any:
        moment = datetime.datetime.fromtimestamp(second, datetime.UTC)
        return connection.ops.adapt_datetimefield_value(moment)

    _update_each(
        "flag = %s WHERE tank_id = %s AND taken_at = %s",
        [(flag, tank, as_stored(second)) for tank, second, flag in flags],
    )


def _update_each(statement: str, rows: list[Any]) -> None:
    if rows:
        with connection.cursor() as cursor:
            cursor.executemany(f"UPDATE {TABLE} SET {statement}", rows)
