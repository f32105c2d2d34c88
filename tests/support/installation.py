"""Tankroute as real processes, and a visitor who uses it over HTTP."""

import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import requests

from tests.support.environment import clean_environment, free_port, is_listening, wait_until

ROOT = Path(__file__).parents[2]
CHECKOUT_COMMAND = (sys.executable, str(ROOT / "manage.py"))
QUICK_DEMO = ("--history-days", "0")


def production_settings(postgres, redis, **database):
    return {
        "DATABASE_URL": postgres.new_database(**database),
        "REDIS_URL": redis.url,
        "SECRET_KEY": "only-for-tests-" + "0123456789abcdefghij" * 2,
        "TANKROUTE_HTTPS": "false",
    }


class Installation:
    """One data folder and its settings. As a context manager, it ends the processes it started."""

    def __init__(self, folder, command=CHECKOUT_COMMAND, **settings):
        self.folder, self.command = Path(folder), command
        self.folder.mkdir(parents=True, exist_ok=True)
        self.data = self.folder / "data"
        self.environment = clean_environment() | {"TANKROUTE_DATA_DIR": str(self.data)} | settings
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log_file = self.folder / "log"
        self.log_file.touch()
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()
        print(self.log)  # pytest shows it when the test fails

    def close(self):
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()

    @property
    def log(self):
        return self.log_file.read_text()

    def run(self, *arguments, check=True):
        done = subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done

    def spawn(self, *arguments, command=None):
        with self.log_file.open("a") as log:
            process = subprocess.Popen(
                [*(command or self.command), *map(str, arguments)],
                env=self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                # A shell's background jobs inherit an ignored Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        self.processes.append(process)
        return process

    def serve(self, *arguments):
        """Run `start` or `web` on this installation's port, and wait until it answers."""
        process = self.spawn(*arguments, "--port", self.port)
        wait_until(lambda: is_listening(self.port) or process.poll() is not None, "the web server")
        assert process.poll() is None, self.log
        return process

    def password(self, username):
        return json.loads((self.data / "demo-passwords.json").read_text())[username]

    def sign_in(self, username, password=None):
        visitor = Visitor(self.url)
        visitor.get("/accounts/login/")
        credentials = {"username": username, "password": password or self.password(username)}
        assert "/login/" not in visitor.post("/accounts/login/", credentials).url
        return visitor


class Visitor:
    def __init__(self, url):
        self.url = url
        self.session = requests.Session()
        self.session.trust_env = False

    def get(self, path, **options):
        return self.session.get(self.url + path, timeout=60, **options)

    def post(self, path, data=None, **options):
        headers = {"X-CSRFToken": self.session.cookies["csrftoken"]}
        return self.session.post(self.url + path, data, headers=headers, timeout=60, **options)

    def submit_job(self, depot_names, **fields):
        """Fill in the plan form, and return the job's path."""
        page = self.get("/plan/").text
        options = re.findall(r'name="depots" value="(\d+)".*?<strong[^>]*>([^<]*)', page, re.S)
        form = {
            "date": re.search(r'name="date" value="([^"]*)"', page)[1],
            "depots": [pk for pk, name in options if name in depot_names],
            "method": "auto",
            "time_limit": 120,
        }
        answer = self.post("/plan/", form | fields, allow_redirects=False)
        assert answer.status_code == 302, answer.text
        return answer.headers["Location"]

    def wait_for_end(self, job_path):
        """Return the page that a finished job leads to."""

        def ended():
            return "HX-Refresh" in self.get(job_path, headers={"HX-Request": "true"}).headers

        wait_until(ended, f"{job_path} to end", seconds=400)
        return self.get(job_path)
