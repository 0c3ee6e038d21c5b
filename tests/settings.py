"""The product's settings, with a throwaway data folder and cheap password hashes."""

import atexit
import os
import shutil
import tempfile

OWN = ("DEBUG", "DEMO", "HOSTS", "IDLE_MINUTES", "SECRET_KEY", "TIME_ZONE", "TLS_PROXY")
OWN += ("BACKUP_", "LOG_", "MAIL_", "OIDC_", "SECOND_FACTOR", "URL")
for name in list(os.environ):
    if name.startswith(tuple(f"LABUNC_{start}" for start in OWN)):
        del os.environ[name]
os.environ["LABUNC_HOME"] = tempfile.mkdtemp(prefix="labunc-test-")
atexit.register(shutil.rmtree, os.environ["LABUNC_HOME"], ignore_errors=True)

from labunc.settings import *  # noqa: E402, F403
from labunc.settings import DATA_FOLDER, DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

database = DATABASES["default"]
database["CONN_MAX_AGE"] = 0
if "sqlite" in database["ENGINE"]:
    # A file, not memory: each thread then has its own connection, as in the product.
    database["TEST"] = {"NAME": str(DATA_FOLDER / "test.sqlite3")}
    database["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"

# A job runs as it is started. The worker's own tests switch back to the queue.
RUN_JOBS_AT_ONCE = True
