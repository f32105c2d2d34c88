"""Replans that are solved in the test's own process."""

from deliveries.replanning.forms import ReplanForm
from planning import solver
from planning.jobs.queue import claim_next, finish, still_held
from planning.models import JobStatus
from planning.plans.storing import store_plan
from portal.clock import format_clock
from tests.support.reports import clock_at


def solve_next_job(iterations=300):
    job = claim_next("test")
    solution = solver.solve(job.snapshot.problem, iterations=iterations)
    finish(still_held(job), JobStatus.DONE)
    return store_plan(job, solution)


def as_proposed(plan):
    """Return what the Replan page would send if nothing on it were touched."""
    form = ReplanForm(plan=plan)
    sent = {field.name: field.value() for field in form}
    return {name: value for name, value in sent.items() if value is not None}


def replanned_at(clock, user, plan, **changes):
    with clock_at(clock):
        form = ReplanForm(as_proposed(plan) | changes, plan=plan)
        assert form.is_valid(), form.errors
        form.submit(user)
        return solve_next_job()


def timetable(plan):
    """Return {trip number: "N1 06:00-07:42 A B"}, with a star for one that had begun."""
    return {
        trip.number: f"{trip.tanker_label}{'*' * trip.begun} "
        f"{format_clock(trip.begins)}-{format_clock(trip.end)} "
        + " ".join(stop.station_code for stop in trip.stops.all())
        for trip in plan.trips.prefetch_related("stops")
    }
