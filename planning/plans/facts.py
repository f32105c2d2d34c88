"""What planning asks about a day that is under way. The app that keeps the records answers."""

from collections.abc import Callable
from typing import NamedTuple

from planning.models import Plan
from planning.snapshots.day import Day


class Verdict(NamedTuple):
    refusals: list[str]
    warnings: list[str]


class Witness(NamedTuple):
    judge: Callable[[Plan, Day], Verdict]  # a draft, against what has happened
    under_way: Callable[[Day], list[Plan]]  # the approved plans that have begun


_witnesses: list[Witness] = []


def register_witness(witness: Witness) -> None:
    _witnesses.append(witness)


def judge_by_facts(plan: Plan, day: Day) -> Verdict:
    verdicts = [witness.judge(plan, day) for witness in _witnesses]
    return Verdict(
        [text for verdict in verdicts for text in verdict.refusals],
        [text for verdict in verdicts for text in verdict.warnings],
    )


def plans_under_way(day: Day) -> list[Plan]:
    return [plan for witness in _witnesses for plan in witness.under_way(day)]
