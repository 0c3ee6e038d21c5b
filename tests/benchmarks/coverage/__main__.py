"""Prints how often value ± U holds the truth in simulated laboratories, as Markdown tables.

The exit status is 1 if a figure misses its bar by more than two standard errors.
"""

import argparse
import os
import sys

import django


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.coverage", epilog=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="a template's key, or `compare`")
    parser.add_argument("--runs", type=int, default=400, help="a multiple of 20, from 40")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if options.runs < 40 or options.runs % 20:
        parser.error("--runs is a multiple of 20, from 40")

    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from tests.benchmarks.coverage.report import PARTS, report

    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"{', '.join(unknown)}: choose from {', '.join(PARTS)}")
    return int(report(options.parts or PARTS, options.runs, options.seed))


if __name__ == "__main__":
    sys.exit(main())
