"""The studies in a release's database, and what they must go on saying."""

from functools import partial

from reports.models.studies import Study, StudyKind, StudyStatus
from reports.periods import Period
from reports.studies.changes import ChangeContext, clean_changes
from reports.studies.days import stored_days
from reports.studies.fleet.forms import clean_candidates
from reports.studies.runner import run_here
from reports.studies.services import start_study
from reports.studies.summary import Summary
from tests.support.cast import DATE
from tests.support.plans import plan_with
from tests.support.reports import approved, clock_at

EVERY_CHANGE = [
    {"kind": "remove_tanker", "tanker": "N1"},
    {"kind": "add_tanker", "like": "N1", "count": 2, "km_cost": 2},
    {"kind": "move_tanker", "tanker": "SOUTH1", "depot": "N"},
    {"kind": "refit_tanker", "tanker": "N2", "compartments": "9000/8000", "metered": True},
    {"kind": "longer_shift", "more_trips": 1, "earlier": 30},
    {"kind": "another_terminal", "lat": 53.1, "lon": -7, "loading_minutes": 20},
    {"kind": "wider_windows", "minutes": 30},
    {"kind": "together"},
    {"kind": "volume", "percent": 10},
]
CANDIDATES = [
    {"like": "N1", "name": "Rigid", "owning_cost": 30, "per": "day", "most": 2},
    {"like": "N2", "compartments": [9000, 8000], "owning_cost": 620, "most": 2},
    {"like": "SOUTH1", "owning_cost": 4, "per": "day", "least": 1, "most": 1},
]


def make_studies(cast):
    """A finished study of each kind, and a waiting one that holds every kind of change."""
    with clock_at("00:00"):
        approved(cast.admin, plan_with(cast.admin, [cast.south], []))
    period, depots = Period(DATE, DATE), [cast.north, cast.south]
    context = ChangeContext(cast.admin, depots, stored_days(period, depots))
    start = partial(start_study, cast.admin, period=period, depots=depots)
    without = clean_changes([{"kind": "remove_tanker", "tanker": "N1"}], context)
    run_here(start(changes=without, name="One fewer"), iterations=30)
    candidates = clean_candidates(CANDIDATES, context)
    run_here(start(kind=StudyKind.FLEET, candidates=candidates), iterations=30)
    start(changes=clean_changes(EVERY_CHANGE, context))


def what_studies_found():
    found = {}
    for summary in map(Summary, Study.objects.filter(status=StudyStatus.DONE)):
        if ranking := summary.ranking:
            figures = [[[line.number for line in f.lines], f.total] for f in ranking.fleets]
        else:
            total = summary.comparison.total
            figures = [[f.baseline, f.changed] for f in (total.cost, total.km, total.litres)]
        found[str(summary.study.pk)] = figures
    return found
