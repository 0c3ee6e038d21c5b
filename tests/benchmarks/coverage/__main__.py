"""Prints how often value ± U holds the truth in simulated laboratories, as Markdown tables.

The exit status is 1 if a figure misses its bar by more than two standard errors.
"""

import argparse
import os
import sys

import django

from tests.cases import EXPORTS


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.coverage", epilog=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help="a template, `unweighted`, `compare`"
    )
    parser.add_argument("--runs", type=int, default=600, help="a multiple of 20, from 40")
    parser.add_argument(
        "--real", action="store_true", help="the real exports in LABUNC_EXPORTS instead"
    )
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.runs < 40 or options.runs % 20:
        parser.error("--runs is a multiple of 20, from 40")

    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from tests.benchmarks.coverage import real_runs
    from tests.benchmarks.coverage.report import PARTS, report

    if options.real:
        if not EXPORTS.is_dir():
            parser.error(f"{EXPORTS} is no folder: set LABUNC_EXPORTS")
        return real_runs.report()

    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"{', '.join(unknown)}: choose from {', '.join(PARTS)}")
    return int(report(options.parts or PARTS, options.runs, options.seed))


if __name__ == "__main__":
    sys.exit(main())
