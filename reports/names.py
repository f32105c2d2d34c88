"""Stations and tankers as the reports name them. Thousands of whole records are slow to make."""

from typing import Any, NamedTuple

from django.db.models import QuerySet

ELSEWHERE = "Other depots' stations"


class Named(NamedTuple):
    pk: int
    code: str
    name: str


def names_of(records: QuerySet[Any]) -> dict[int, Named]:
    return {row[0]: Named._make(row) for row in records.values_list(*Named._fields)}
