"""Takes a study's search one round further."""

from reports.models.fleets import FleetSearch
from reports.models.studies import Study
from reports.studies.fleet import results
from reports.studies.fleet.search.rounds import Stage, next_round
from reports.studies.fleet.survey import take_survey
from reports.studies.fleet.trial_days import queue_trials, read_trials
from reports.studies.outcomes import SEEDS


def queue_next_round(study: Study) -> None:
    search = FleetSearch.objects.filter(study=study).first()
    search = search or FleetSearch(study=study, survey=take_survey(study))
    groups = read_trials(study, search.survey)
    found = next_round([own.evidence() for own in groups], SEEDS)
    for own, trials in zip(groups, found.trials, strict=True):
        queue_trials(study, own, trials)
    search.stage, search.trials = found.stage, sum(len(own.plans) for own in groups)
    search.leaders = [
        results.Leader(counts=results.counts_of(groups, fleets), at_most=cost)
        for cost, fleets in found.leaders
    ]
    if found.stage == Stage.NO_FLEET:
        search.shortfalls = results.shortfalls(groups)
    elif not any(found.trials):
        search.finalists = results.finalists(groups, search.survey)
        search.present = results.present_fleet(study, groups, search.survey)
    search.save()
