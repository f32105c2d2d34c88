"""Takes a study's search one round further: a long read, and then a short write."""

from typing import NamedTuple

from reports.models.fleets import FleetSearch
from reports.models.studies import Study
from reports.studies.fleet import results
from reports.studies.fleet.search.evidence import Checkpoint, Evidence
from reports.studies.fleet.search.rounds import Stage, next_round
from reports.studies.fleet.stored_fleet import present_by_stored_fleet, queue_stored_fleet
from reports.studies.fleet.survey import take_survey
from reports.studies.fleet.trial_days import Batch, batches_of, queue_batches, read_trials
from reports.studies.outcomes import SEEDS


class NextRound(NamedTuple):
    search: FleetSearch
    batches: list[Batch]  # none if the search is over


def work_out_round(study: Study, checkpoint: Checkpoint) -> NextRound:
    """It only reads."""
    search = FleetSearch.objects.filter(study=study).first()
    search = search or FleetSearch(study=study, survey=take_survey(study, checkpoint))
    survey = search.survey
    groups = read_trials(study, survey, checkpoint)
    evidence = [Evidence(own.lattice, own.findings, checkpoint) for own in groups]
    found = next_round(evidence, SEEDS)
    search.stage, search.trials = found.stage, sum(len(own.plans) for own in groups)
    search.leaders = [
        results.Leader(counts=results.counts_of(groups, fleets), at_most=cost)
        for cost, fleets in found.leaders
    ]
    if found.stage == Stage.NO_FLEET:
        search.shortfalls = results.shortfalls(groups)
    elif not any(found.trials):
        search.finalists = results.finalists(groups, evidence, survey)
        search.present = (
            present_by_stored_fleet(study, survey)
            if survey["unmatched"]
            else results.present_fleet(groups, survey)
        )
    rounds = zip(groups, found.trials, strict=True)
    return NextRound(search, [b for own, trials in rounds for b in batches_of(study, own, trials)])


def store_round(study: Study, found: NextRound) -> None:
    """Call it in a transaction that holds the study's row."""
    found.search.save()
    queue_batches(study, found.batches)
    if found.batches and found.search.survey["unmatched"]:
        queue_stored_fleet(study, found.search.survey)
