"""The published cases kept with the tests, and the instrument exports kept outside the project."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases"
# The worked examples ship with the product, whose validation report runs them.
WORKED_EXAMPLES = ROOT / "labunc" / "metrology" / "examples"
EXPORTS = Path(os.environ.get("LABUNC_EXPORTS", ROOT.parent / "shared" / "exports"))


def cases_in(folder):
    cases = [json.loads(path.read_text("utf-8")) for path in sorted(folder.glob("*.json"))]
    assert cases, f"no cases in {folder}"
    return [pytest.param(case, id=case["name"]) for case in cases]


def worked_example(name):
    return json.loads((WORKED_EXAMPLES / "budgets" / f"{name}.json").read_text("utf-8"))


def export(name):
    """A real export's path. Their licences keep them out of the project; CI must have them."""
    path = EXPORTS / name
    if not path.exists():
        reason = f"{name} is not in {EXPORTS}; set LABUNC_EXPORTS to the folder of real exports"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return path
