import io
import json
import sys

import pytest

from labunc.cli import main

DOCUMENT = {"equation": "y = 2 * x", "inputs": [{"name": "x", "readings": [1, 2, 4]}]}


@pytest.fixture
def printed(tmp_path, monkeypatch):
    """Evaluate a document into a file that the system has opened in some encoding."""

    def evaluate(encoding, *options):
        (tmp_path / "budget.json").write_text(json.dumps(DOCUMENT | {"title": "ν of 10⁻¹² m²"}))
        file = io.BytesIO()
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(file, encoding))
        assert main(["evaluate", str(tmp_path / "budget.json"), *options]) == 0
        return file.getvalue()

    return evaluate


def test_redirected_output_is_utf_8(printed, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    assert {"─", "█", "ν", "±"} <= set(printed("cp1252").decode())


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_an_encoding_that_is_asked_for_gets_look_alikes(printed, monkeypatch, encoding):
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    text = printed(encoding).decode(encoding)
    assert "\\" not in text
    assert "nu of 10^-" in text
    assert json.loads(printed(encoding, "--json")) == json.loads(printed("utf-8", "--json"))
