"""A ranking as spreadsheet tables."""

import datetime
from statistics import fmean
from typing import Any

from reports.models.studies import Study
from reports.pages import Table
from reports.studies.fleet.candidates import Per, compartment_litres
from reports.studies.fleet.fleets import RankedFleet
from reports.studies.fleet.ranking import Ranking
from reports.studies.noise import Difference


def fleet_tables(ranking: Ranking) -> dict[str, Table]:
    words = [ranking.verdict.headline, ranking.verdict.sentence, *ranking.notes]
    tables = {
        "Advice": (["Advice"], [[sentence] for sentence in words]),
        "Fleets": _fleets(ranking),
        "Tankers": _tankers(ranking),
        "Days": _days(ranking),
        "Days not served": (
            ["Date", "Depots", "Orders left out", "Left out (L)"],
            [[each.date, each.where, each.orders, each.litres] for each in ranking.shortfalls],
        ),
        "Candidates": _candidates(ranking.study),
    }
    return {name: table for name, table in tables.items() if table[1]}


def _label(fleet: RankedFleet) -> int | str:
    return fleet.place or "Today"


def _difference(found: Difference | None) -> list[Any]:
    return [round(found.mean, 2), round(found.margin, 2), found.is_noise] if found else [None] * 3


def _fleets(ranking: Ranking) -> Table:
    money = f"({ranking.study.currency})"
    columns = ["Place", "Fleet", "Today's", "Tankers", f"Owning {money}"]
    rows: list[list[Any]] = [
        [_label(each), each.description, each.is_present, each.tankers, round(each.owning, 2)]
        for each in ranking.fleets
    ]
    for row, fleet in zip(rows, ranking.fleets, strict=True):
        if planned := fleet.planned:
            figures = planned["cost"], planned["forgone"], fleet.total, planned["km"]
            row += [round(figure, 2) for figure in figures]
            row += [*_difference(fleet.above_best), *_difference(fleet.saving)]
        else:
            row.append(round(fleet.total, 2))
    if not ranking.is_final:
        return [*columns, f"Total so far {money}"], rows
    columns += [f"{name} {money}" for name in ("Running", "Left for later", "Total")]
    columns += ["Distance (km)"]
    for name in ("Above the best", "Saving"):
        columns += [f"{name} {money}", f"{name}: margin {money}", f"{name}: within the noise"]
    return columns, rows


def _tankers(ranking: Ranking) -> Table:
    rows = [
        [_label(fleet), line.depot, line.name, number, days, ranking.days]
        for fleet in ranking.fleets
        for line in fleet.lines
        for number, days in enumerate(line.days_worked, start=1)
    ]
    return ["Place", "Depot", "Type", "Tanker", "Days worked", "Days planned"], rows


def _days(ranking: Ranking) -> Table:
    dates = ranking.survey["dates"] if ranking.survey else []
    rows = [
        [_label(fleet), datetime.date.fromisoformat(date), round(fmean(seeds), 2)]
        for fleet in ranking.fleets
        if fleet.planned
        for date, seeds in zip(dates, fleet.planned["objectives"], strict=True)
    ]
    return ["Place", "Date", f"Running and left for later ({ranking.study.currency})"], rows


def _candidates(study: Study) -> Table:
    columns = ["Type", "Depot", "Compartments (L)", "Metered", f"Cost to own ({study.currency})"]
    rows = [
        [
            each["name"],
            each["depot"],
            " / ".join(map(str, compartment_litres(each["spec"]))),
            each["spec"]["metered"],
            each["owning_cost"],
            Per(each["per"]).label,
            each["least"],
            each["most"],
        ]
        for each in study.candidates
    ]
    return [*columns, "For", "Least", "Most"], rows
