"""How the commands that need no database take their arguments, and read and write their files."""

import argparse
import json
import os
import sys
from pathlib import Path
from typing import NoReturn

from planning.solver.files.fields import object_from_pairs
from planning.solver.model import limits
from planning.solver.model.errors import ProblemError

BAD_INPUT = 2  # an exit status


class UsageError(Exception):
    """A fault in a command's arguments."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


def read_json(path: str | os.PathLike[str], noun: str) -> object:
    """Read a file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        with Path(path).open("rb") as file:
            # A pipe has no size, so the read is capped as well.
            too_large = os.fstat(file.fileno()).st_size > limits.MAX_FILE_BYTES
            content = b"" if too_large else file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ProblemError(f"Cannot read {path}: {error.strerror}.") from error
    if too_large or len(content) > limits.MAX_FILE_BYTES:
        raise ProblemError(f"{path} is past the limit of {limits.MAX_FILE_BYTES >> 20} MiB.")
    try:
        return json.loads(content, object_pairs_hook=object_from_pairs)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ProblemError(f"{path} is not valid JSON: {error.msg} ({place}).") from error
    except UnicodeDecodeError as error:
        raise ProblemError(f"{path} is not UTF-8 text (byte {error.start:,}).") from error
    except RecursionError as error:
        raise ProblemError(f"{path} is nested too deeply to be a {noun}.") from error
    except ValueError as error:
        raise ProblemError(f"{path} holds a number with too many digits.") from error


def _is_stream(out: Path) -> bool:
    """A device or a pipe, such as /dev/null, is written to and never replaced."""
    return out.exists() and not out.is_file() and not out.is_dir()


def check_writable(out: Path, source: Path, noun: str) -> None:
    """Refuse now what would otherwise fail, or do harm, after all the work."""
    folder = out.resolve().parent
    if out.is_dir():
        raise UsageError(f"Cannot write {out}: it is a folder.")
    if out.exists() and out.samefile(source):
        raise UsageError(f"Cannot write {out}: it is the {noun}.")
    if not _is_stream(out) and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise UsageError(f"Cannot write {out}: its folder is missing or read-only.")


def write_text(text: str, out: Path | None, what: str) -> None:
    """Replace a file all at once, or with no `out` write to standard output."""
    try:
        if out is None:
            sys.stdout.write(text)
        elif _is_stream(out):
            out.write_text(text, encoding="utf-8")
        else:
            _replace(out.resolve(), text)
    except OSError as error:
        raise UsageError(f"Cannot write {out or what}: {error.strerror}.") from error


def _replace(target: Path, text: str) -> None:
    draft = target.with_name(f".tankroute-{os.getpid()}.tmp")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
