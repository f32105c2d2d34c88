import json
import sys
import time

import psutil
import pytest

from benchmarks.processes import CAN_PIN, Job, run_all, usable_cores

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
needs_two_cores = pytest.mark.skipif(
    not CAN_PIN or len(usable_cores()) < 2, reason="needs two cores to pin to"
)

NOTE_CORES = """
import json, os, time
began = time.time()
time.sleep(0.2)
print(json.dumps([sorted(os.sched_getaffinity(0)), began, time.time()]))
"""


def shell(script, timeout=60):
    return Job(["sh", "-c", script], timeout)


def is_gone(process_id):
    deadline = time.monotonic() + 10
    while time.monotonic() < deadline:
        try:
            if psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.01)
    return False


def test_a_job_that_hangs_is_ended_with_its_child_and_the_next_one_runs():
    hanging = shell("trap '' TERM; sleep 100 & echo $!; wait", timeout=1)
    endings = dict(run_all([hanging, shell("echo oh >&2; exit 3")]))
    assert endings[0].status is None
    assert is_gone(int(endings[0].output))
    assert endings[1] == (3, "", "oh\n")


def test_a_child_does_not_outlive_a_job_that_ends():
    ((_, ending),) = run_all([shell("sleep 100 & echo $!")])
    assert ending.status == 0
    assert is_gone(int(ending.output))


@needs_two_cores
def test_closing_ends_what_is_running(tmp_path):
    note = tmp_path / "id"
    waiting = shell(f"until [ -s {note} ]; do sleep 0.01; done")
    endings = run_all([shell(f"echo $$ > {note}; sleep 100"), waiting], at_once=2)
    assert next(endings)[0] == 1
    endings.close()
    assert is_gone(int(note.read_text()))


@needs_two_cores
def test_each_job_has_its_own_core_and_one_of_two_cores_runs_alone():
    jobs = [Job([sys.executable, "-S", "-c", NOTE_CORES], 60, cores) for cores in (1, 1, 2, 1)]
    endings = dict(run_all(jobs, at_once=2))
    cores, began, ended = zip(*(json.loads(endings[n].output) for n in range(4)), strict=True)
    first, second = usable_cores()[:2]
    assert cores == ([first], [second], [first, second], [first])
    assert max(ended[:2]) < began[2] < ended[2] < began[3]
