"""Release 1.0.0, unpacked from git, for benchmarks and drills to run beside this version."""

import os
import subprocess
import sys

from tests.cases import ROOT

COMMIT = "4f77bf4"
ONLY_IT_NEEDS = ("django-tasks==0.12.0", "django-tasks-db==0.13.0")


def unpack(folder):
    """Put its source into a new folder, and return the variables with which Python runs it."""
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
    subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
    install = ["install", "--quiet", "--disable-pip-version-check", "--no-deps", *ONLY_IT_NEEDS]
    subprocess.run([sys.executable, "-m", "pip", *install, "-t", folder / "packages"], check=True)
    return {"PYTHONPATH": os.pathsep.join(map(str, (folder, folder / "packages")))}
