"""The examples in docs/reference/document.md."""

import dataclasses
import doctest
import re

import pytest

from labunc import metrology
from labunc.metrology import evaluate
from tests.cases import ROOT, worked_example

PATH = ROOT / "docs" / "reference" / "document.md"
GUIDE = PATH.read_text("utf-8")


def test_the_first_document_is_the_published_example():
    evaluation = evaluate(re.search(r"```json\n(.*?)```", GUIDE, re.DOTALL)[1])
    assert evaluation.u == pytest.approx(worked_example("quam-a1")["expected"]["u"])
    assert evaluation.statement in GUIDE


def test_the_library_examples_run():
    outcome = doctest.testfile(str(PATH), module_relative=False, encoding="utf-8")
    assert outcome.attempted
    assert not outcome.failed


def test_every_key_is_described():
    parts = ["Document", "Input", "Component", "Calibration", "Evidence", "Recovery", "Limits"]
    keys = [one.name for part in parts for one in dataclasses.fields(getattr(metrology, part))]
    assert [word for word in keys if f"`{word}`" not in GUIDE] == []
