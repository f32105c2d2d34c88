"""Runs a searcher and its assistants at the same time, each on work of its own."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

from planning.solver.model.run import POLL_SECONDS, Run
from planning.solver.search.searcher import Searcher


def side_by_side(run: Run, jobs: Sequence[Callable[[], object]]) -> None:
    """The first job runs in this thread, the only one that may ask the caller about a stop."""
    with ThreadPoolExecutor(len(jobs)) as threads:
        others = [threads.submit(job) for job in jobs[1:]]
        jobs[0]()
        while wait(others, POLL_SECONDS).not_done:
            run.should_stop()
    for other in others:
        other.result()


def race(searcher: Searcher, run: Run, anneal: Callable[[Searcher], None]) -> None:
    """Run one round on every core from the same start, and keep the best end.

    On all but a large day that gains more than giving each core a region does.
    """
    rivals = [] if searcher.team.size > 1 else searcher.assistants
    for rival in rivals:
        rival.follow(searcher)
        rival.move_to(searcher.working_days(), searcher.solution.cargo.line_litres)
    side_by_side(run, [partial(anneal, each) for each in (searcher, *rivals)])
    for rival in rivals:
        searcher.move_to(rival.best_days(), rival.best.line_litres)
