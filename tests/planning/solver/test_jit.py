import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from planning.solver.backends import jit

CALLER = """
from planning.solver.callee import answer
from planning.solver.deep.down.jit import kernel

@kernel
def ask():
    return answer()

print(ask(), sum(ask.stats.cache_hits.values()))
"""
CALLEE = """
from planning.solver.deep.down.jit import inner_kernel

@inner_kernel
def answer():
    return {}
"""


@pytest.fixture
def run_copy(tmp_path):
    """Run a kernel in a fresh copy of the sources; return (its answer, cache hits)."""

    def run(name, answer, cache=tmp_path / "cache"):
        solver = tmp_path / name / "planning" / "solver"
        (solver / "deep/down").mkdir(parents=True)
        shutil.copy(jit.__file__, solver / "deep/down")
        for package in (solver.parent, solver, solver / "deep", solver / "deep/down"):
            (package / "__init__.py").touch()
        (solver / "caller.py").write_text(CALLER)
        (solver / "callee.py").write_text(CALLEE.format(answer))
        printed = subprocess.check_output(
            [sys.executable, "-m", "planning.solver.caller"],
            cwd=tmp_path / name,
            env=os.environ | {"TANKROUTE_CACHE_DIR": str(cache)},
        )
        return tuple(map(int, printed.split()))

    return run


def test_copies_share_a_compile_until_a_callee_changes_or_the_cache_is_damaged(run_copy, tmp_path):
    assert run_copy("first", 1) == (1, 0)
    assert run_copy("same", 1) == (1, 1)
    assert run_copy("changed", 2) == (2, 0)
    for index in (tmp_path / "cache").rglob("*.nbi"):
        index.write_bytes(b"")
    assert run_copy("damaged", 1) == (1, 0)


@pytest.mark.parametrize("line", ["import planning.solver.lost", "from . import callee"])
def test_a_source_that_cannot_be_found_is_an_error(tmp_path, line):
    source = tmp_path / "caller.py"
    source.write_text(line)
    with pytest.raises(ImportError, match=r"caller\.py"):
        jit.fingerprint(source)


def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    blocked = tmp_path / "a file"
    blocked.touch()
    monkeypatch.setenv("TANKROUTE_CACHE_DIR", str(blocked))
    monkeypatch.setattr(jit.platformdirs, "user_cache_dir", lambda *_, **__: str(tmp_path))
    assert jit.cache_folder.__wrapped__() == Path(tmp_path, "kernels")

    monkeypatch.setattr(jit.platformdirs, "user_cache_dir", lambda *_, **__: str(blocked))
    assert jit.cache_folder.__wrapped__() is None
