"""Measures speed and prints a Markdown table. See docs/contributing/performance.md."""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from tests.benchmarks import table
from tests.cases import ROOT

# Each part's steps: a function, and whether it needs PostgreSQL.
PARTS = {
    "engine": [("engine.main", False)],
    "run": [("large_run.main", False)],
    "work-up": [("work_up.main", False)],
    "pdf": [("pdf.main", False)],
    "pages": [("pages.main", True)],
}
PACKAGES = ("numpy", "Django", "uncertainties", "GTC", "metrolopy")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the pages' database here, or reuse it"
    )
    parser.add_argument("--only", default="", metavar="REGEX", help="only these addresses")
    options = parser.parse_args()
    if unknown := set(options.parts) - PARTS.keys():
        parser.error(f"{', '.join(unknown)}: choose from {', '.join(PARTS)}")

    print(machine())
    table.heading(*table.HEADING)
    for part, steps in PARTS.items():
        for function, on_postgresql in steps if part in (options.parts or PARTS) else ():
            if part == "pages":
                apart(function, on_postgresql, options.only, keep=options.keep)
            else:
                apart(function, on_postgresql)


def apart(function, on_postgresql, *arguments, keep=None):
    """In a process of its own, with the product's settings and none of this laboratory's data."""
    module, name = function.split(".")
    program = (
        "import sys, django; django.setup(); "
        f"from tests.benchmarks.{module} import {name}; {name}(*sys.argv[1:])"
    )
    command = [sys.executable, "-c", program, *arguments]
    if on_postgresql:
        kept = ["--keep", str(keep.resolve())] if keep else []
        command = ["bash", ".ci/with-postgresql", *kept, *command]
    unwanted = ("LABUNC_", "DATABASE_URL", "PYTHONDONTWRITEBYTECODE")
    environment = {key: text for key, text in os.environ.items() if not key.startswith(unwanted)}
    with tempfile.TemporaryDirectory() as home:
        environment |= {
            "LABUNC_HOME": home,
            "DJANGO_SETTINGS_MODULE": "labunc.settings",
            "PYTHONPYCACHEPREFIX": f"{home}/bytecode",  # an installed package has its own
        }
        if subprocess.run(command, cwd=ROOT, env=environment, check=False).returncode:
            sys.exit(f"{function} failed.")


def machine():
    processors = Path("/proc/cpuinfo")
    named = processors.exists() and re.search(r"model name\s*: (.*)", processors.read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
        f"{platform.system()}; load average {os.getloadavg()[0]:.1f} at the start.\n"
        f"Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in PACKAGES)}."
    )


if __name__ == "__main__":
    main()
