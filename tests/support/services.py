"""PostgreSQL and Redis servers of the tests' own, which they are free to stop and start."""

import os
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg

from tests.support.environment import free_port, is_listening, needed, wait_until


def postgres_program(name):
    installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return needed(installed[-1] if installed else shutil.which(name), "PostgreSQL")


class Postgres:
    def __init__(self, durable=False):
        # Tests roll their rows back, so autovacuum would tell the planner that every table is
        # empty, and a join of a thousand rows would take minutes.
        self.tuning = "" if durable else "-c fsync=off -c autovacuum=off"
        postgres_program("initdb")
        self.port = free_port()
        self.folder = tempfile.mkdtemp(prefix="tankroute-postgres-")
        self.owner = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self.owner:
            shutil.chown(self.folder, self.owner)
        self.run(
            "initdb",
            "--no-sync",
            "--auth=trust",
            "--username=postgres",
            "--encoding=UTF8",
            "--locale=C.UTF-8",
        )
        self.start()

    def run(self, program, *arguments, check=True):
        command = [postgres_program(program), "-D", self.folder, *arguments]
        subprocess.run(command, user=self.owner, cwd="/", check=check, stdout=subprocess.DEVNULL)

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} {self.tuning}"
        self.run("pg_ctl", "start", "--wait", "-l", f"{self.folder}/log", "-o", options)

    def stop(self):
        self.run("pg_ctl", "stop", "--mode=fast", check=False)

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)

    def new_database(self, like="template1"):
        """Create an empty database, or a copy of the one at that URL, and return its URL."""
        server, name = f"postgres://postgres@127.0.0.1:{self.port}", f"db_{uuid.uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {like.rpartition('/')[2]}")
        return f"{server}/{name}"


class Redis:
    """Keeps nothing on disk, so it always starts empty."""

    def __init__(self):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        program = needed(shutil.which("redis-server"), "Redis")
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen([program, *options], stdout=subprocess.DEVNULL)
        wait_until(lambda: is_listening(self.port), "Redis")

    def stop(self):
        self.process.kill()
        self.process.wait()
