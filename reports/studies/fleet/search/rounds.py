"""The search, as a function from the findings so far to the next round of trials.

Each group of depots that is planned apart has a lattice of its own.
"""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import chain
from typing import NamedTuple

import numpy as np

from reports.studies.fleet.search import contenders as listing
from reports.studies.fleet.search.contenders import PLACES
from reports.studies.fleet.search.evidence import Evidence
from reports.studies.fleet.search.finalists import fully_planned, ranked_finalists
from reports.studies.fleet.search.lattice import Fleet, Trial
from reports.studies.fleet.search.neighbours import closing_trials
from reports.studies.fleet.search.trials import opening_trials, telling_trials

TRIALS_A_DAY = 40  # the budget of each group, for each of its days
LEAST_BUDGET = 300
CLOSING_BUDGETS = 2  # so many more may be spent on the best fleet's neighbours
ROUND_TRIALS = 12  # at least so many a group, where there are any, to keep workers busy
WIDTHS = (300, 5_000)  # branches kept; the wider listing is made only if the first finds no work
MOST_FINALISTS = 2 * PLACES + 2  # of one group
MOST_FINAL_TRIALS = 500  # of one group in a round, or else one fleet's, to keep its write short


class Stage(StrEnum):
    SEARCHING = "searching"
    FINALS = "finals"
    SETTLED = "settled"  # every other fleet was ruled out
    OUT_OF_BUDGET = "out_of_budget"
    UNSETTLED = "unsettled"  # too many fleets were left to list, or some days could not be planned
    NO_FLEET = "no_fleet"  # not even the largest serves every day


class Round(NamedTuple):
    stage: Stage
    trials: list[list[Trial]]  # by group; with none at all, the search is over
    leaders: list[tuple[float, tuple[Fleet, ...]]]  # each one's cost at most, and fleet by group


def budget_for(days: int) -> int:
    return max(LEAST_BUDGET, TRIALS_A_DAY * days)


def next_round(groups: Sequence[Evidence], seeds: Sequence[int]) -> Round:
    opening = [opening_trials(group, seeds) for group in groups]
    if any(opening):
        return Round(Stage.SEARCHING, opening, [])
    guesses = [listing.first_guess(group) for group in groups]
    if not all(guesses):
        return Round(Stage.NO_FLEET, opening, [])
    for width in WIDTHS:
        found = _search_round(groups, guesses, seeds, width)
        if found.stage != Stage.UNSETTLED:
            break
    if found.stage == Stage.SEARCHING:
        return found
    if found.stage != Stage.SETTLED:
        leaders = zip(groups, found.leaders[0][1], strict=True)
        if any(closing := [_closing_round(group, leader, seeds) for group, leader in leaders]):
            return Round(Stage.SEARCHING, closing, found.leaders)
    finals = [
        _final_trials(group, [way[place] for _, way in found.leaders], seeds)
        for place, group in enumerate(groups)
    ]
    if any(finals):
        return Round(Stage.FINALS, finals, found.leaders)
    planned = [fully_planned(group, seeds) for group in groups]
    is_whole = all(own in planned[n] for _, way in found.leaders for n, own in enumerate(way))
    return found if is_whole else found._replace(stage=Stage.OUT_OF_BUDGET)


def _search_round(
    groups: Sequence[Evidence],
    guesses: list[list[listing.Priced]],
    seeds: Sequence[int],
    width: int,
) -> Round:
    listed, leaders = [], []
    for group, guess, mark in zip(groups, guesses, listing.marks_to_beat(guesses), strict=True):
        found = listing.contenders(group, mark, guess[0][1], width)
        near = [] if found.are_all else group.lattice.neighbours(guess[0][1])
        guessed = group.lattice.rows([fleet for _, fleet in guess] + near)
        listed.append(found._replace(fleets=np.unique(np.vstack([found.fleets, guessed]), axis=0)))
        leaders.append(listing.cheapest(group, listed[-1].fleets))
    ways = listing.combined(leaders)
    rounds: list[list[Trial]] = []
    stage = Stage.SETTLED if all(found.are_all for found in listed) else Stage.UNSETTLED
    for place, mark in enumerate(listing.marks_to_beat(leaders)):
        group, placed = groups[place], [way[place] for _, way in ways]
        batches = _a_round(group, telling_trials(group, listed[place].fleets, placed, mark, seeds))
        stage = Stage.UNSETTLED if batches and stage == Stage.SETTLED else stage
        left = max(0, budget_for(len(group.lattice.days)) - _spent(group, seeds))
        stage = Stage.OUT_OF_BUDGET if any(batches) and not left else stage
        rounds.append([*chain(*batches)][:left])
    return Round(Stage.SEARCHING if any(rounds) else stage, rounds, ways)


def _closing_round(group: Evidence, leader: Fleet, seeds: Sequence[int]) -> list[Trial]:
    """Once there are finalists, the one that is shown as the best may not be the leader."""
    left = (1 + CLOSING_BUDGETS) * budget_for(len(group.lattice.days)) - _spent(group, seeds)
    ranked = [fleet for _, fleet in ranked_finalists(group, seeds)]
    for best in [leader] * (leader not in ranked) + ranked[:1]:
        if left > 0 and (batches := closing_trials(group, best, seeds)):
            return [*chain(*_a_round(group, batches))][:left]
    return []


def _a_round(group: Evidence, batches: Iterable[list[Trial]]) -> list[list[Trial]]:
    taken, room = [], max(ROUND_TRIALS, len(group.lattice.days))
    for batch in batches:
        taken.append(batch)
        if (room := room - len(batch)) <= 0:
            break
    return taken


def _spent(group: Evidence, seeds: Sequence[int]) -> int:
    """The finalists' trials are not counted."""
    finalists = set(fully_planned(group, seeds))
    return sum(trial.fleet not in finalists for trial in group.findings)


def _final_trials(group: Evidence, leaders: list[Fleet], seeds: Sequence[int]) -> list[Trial]:
    lattice, planned = group.lattice, fully_planned(group, seeds)
    present = [] if lattice.present is None else [lattice.present]
    fleets = [fleet for fleet in dict.fromkeys([*present, *leaders]) if fleet not in planned]
    at_once = max(1, MOST_FINAL_TRIALS // (len(lattice.days) * len(seeds) or 1))
    trials = (
        Trial(fleet, day, seed)
        for fleet in fleets[: max(0, MOST_FINALISTS - len(planned))][:at_once]
        for day in lattice.days
        for seed in seeds
    )
    return [trial for trial in trials if trial not in group.findings]
