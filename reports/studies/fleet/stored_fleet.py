"""Where the candidates cannot make up today's fleet, the stored days' own tankers stand in.

The baseline has planned them already. Its days with excused orders are planned again without
those, since some of its plans bear their cost and no trial does.
"""

from statistics import fmean

from reports.models.studies import BASELINE, Study
from reports.studies.fleet.results import Finalist
from reports.studies.fleet.survey import Survey, outcomes_of, required_work
from reports.studies.outcomes import SEEDS, Outcome
from reports.studies.services import add_days

STORED_FLEET = "stored fleet"  # its scenario's key


def queue_stored_fleet(study: Study, survey: Survey) -> None:
    change = required_work(survey["groups"])
    if change["excused"]:
        add_days(study, STORED_FLEET, [change], change["excused"], SEEDS)


def present_by_stored_fleet(study: Study, survey: Survey) -> Finalist:
    again = outcomes_of(study, STORED_FLEET)
    days = [
        _serving(again.get(date, [])) or outcomes
        for date, outcomes in outcomes_of(study, BASELINE).items()
    ]
    return Finalist(
        counts=survey["present"],
        objectives=[[*map(_objective, day)] for day in days],
        cost=sum(fmean(each["cost"] for each in day) for day in days),
        forgone=sum(fmean(each["forgone"] for each in day) for day in days),
        km=sum(fmean(each["km"] for each in day) for day in days),
        days_worked=[[] for _ in survey["present"]],
        tight_dates=[],
        missed_dates=[],
    )


def _objective(outcome: Outcome) -> float:
    return outcome["cost"] + outcome["forgone"]


def _serving(outcomes: list[Outcome]) -> list[Outcome]:
    """As for a finalist, a seed that failed counts as the dearest plan that did not."""
    if not (served := [each for each in outcomes if not each["unserved_orders"]]):
        return []
    return [each if each in served else max(served, key=_objective) for each in outcomes]
