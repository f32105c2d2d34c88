"""The product's settings, cut off from the developer's own environment and data."""

import atexit
import gc
import os
import shutil
import tempfile

from config.garbage import collect_less_often
from tests.support.environment import is_product_setting

collect_less_often()
gc.set_threshold(200_000)  # less often still: the tests can spare some megabytes
for name in filter(is_product_setting, list(os.environ)):
    del os.environ[name]
os.environ["TANKROUTE_DATA_DIR"] = tempfile.mkdtemp(prefix="tankroute-tests-")
atexit.register(shutil.rmtree, os.environ["TANKROUTE_DATA_DIR"], ignore_errors=True)

from config.settings import *  # noqa: E402, F403
from config.settings import DATA_DIR, DATABASES  # noqa: E402

# A file, so that a job's monitor thread and the live server have connections of their own.
DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
DATABASES["default"]["OPTIONS"]["init_command"] += "PRAGMA synchronous=OFF;"
DATABASES["default"]["OPTIONS"]["cached_statements"] = 4096  # parsing outlasts running them
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each test client would list every static file
