import contextlib
import copy
import datetime
import json

import hypothesis
import pytest
from hypothesis import strategies as st

from labunc.errors import Invalid
from labunc.metrology import (
    Component,
    Document,
    Input,
    as_json,
    document_text,
    evaluate,
    read_document,
)
from labunc.metrology.calibration import Calibration
from labunc.metrology.reading import DocumentReader
from labunc.metrology.writing import DocumentWriter

FULL = {
    "equation": "w = c * V / m",
    "unit": "µg/g",
    "title": "Lead",
    "date": "2025-03-31",
    "about": {"sample": "S-1"},
    "labels": {"w": "mass fraction"},
    "inputs": [
        {"name": "m", "value": 260, "unit": "mg", "holds": ["drift"], "loq": 1,
         "components": [{"distribution": "rectangular", "half_width": 0.2, "shared": "balance"}],
         "evidence": [{"kind": "certificate", "text": "Balance", "valid_until": "2026-01-31"}]},
        {"name": "V", "unit": "mL", "readings": [50.1, 49.9, 50.0],
         "recovery": {"value": 0.99, "u": 0.01},
         "components": [{"distribution": "t", "expanded": 0.1, "probability": 0.95, "dof": 4}]},
        {"name": "c", "unit": "µg/L",
         "calibration": {"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.0, 8.1], "signals": [5]}},
    ],
    "correlations": [{"a": "m", "b": "V", "r": 0.3}],
    "coverage": {"probability": 0.95},
    "limits": {"upper": 5, "rule": "guarded_acceptance", "probability": 0.95},
    "findings": [{"code": "out-of-control", "message": "A control broke a rule."}],
}  # fmt: skip


def changed(path, value):
    document = part = copy.deepcopy(FULL)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return document


def paths(part, path=()):
    keys = part if isinstance(part, dict) else range(len(part)) if isinstance(part, list) else ()
    for key in keys:
        yield (*path, key)
        yield from paths(part[key], (*path, key))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_reads_files_however_they_were_saved(encoding):
    document = read_document(json.dumps(FULL, ensure_ascii=False).encode(encoding))
    assert document == read_document(FULL)
    assert (document.unit, document.date) == ("µg/g", datetime.date(2025, 3, 31))


def test_the_written_text_is_one_and_the_same_for_equal_documents():
    spelt_out = (
        '{"inputs": [{"value": 2, "name": "x", "unit": "", "components": [{"standard": 1e-1, '
        '"dof": null}]}], "unit": null, "equation": "y = x", "format": 1}'
    )
    assert document_text(read_document(spelt_out)) == (
        '{"coverage":{"k":2.0},"equation":"y = x","format":1,"inputs":[{"components":'
        '[{"distribution":"normal","standard":0.1}],"name":"x","value":2.0}]}'
    )
    full = read_document(FULL)
    assert read_document(document_text(full)) == full
    assert json.loads(document_text(full)) == as_json(full)


def test_a_reader_reuses_only_inputs_that_are_written_alike():
    def text(value, relative=True):
        x = {"name": "x", "value": 2, "components": [{"standard": 0.1, "relative": relative}]}
        return json.dumps({"equation": "y = x * z", "inputs": [x, {"name": "z", "value": value}]})

    reader = DocumentReader()
    first, second = reader.read(text(3)), reader.read(text(4))
    assert (first, second) == (read_document(text(3)), read_document(text(4)))
    assert first.inputs[0] is second.inputs[0]
    with pytest.raises(Invalid, match='Input "x", component 1: "relative" must be true or false'):
        reader.read(text(3, relative=1))
    with pytest.raises(Invalid, match="is an object"):
        reader.read("[]")


def test_a_text_does_not_depend_on_what_was_written_before_it():
    def line(x):
        calibration = Calibration(x=x, y=(0.1, 1.1, 1.9), signals=(1.0,))
        return Document("y = c", [Input("c", label='"µ"\n', calibration=calibration)])

    documents = [line((0.0, 1.0, 2.0)), line((-0.0, 1, 2)), read_document(FULL)]
    writer = DocumentWriter()
    for document in documents * 2:
        content = as_json(document)
        inputs = content.pop("inputs")
        head, tail = (
            json.dumps(part, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
            for part in (content, inputs)
        )
        assert writer.text(document) == f'{head[:-1]},"inputs":{tail}}}'


@pytest.mark.parametrize(
    ("path", "value", "words", "place"),
    [
        (("inputs", 0, "components", 0, "halfwidth"), 1,
         'Input "m", component 1: "halfwidth" is not a known key. Did you mean "half_width"',
         "inputs[0].components[0].halfwidth"),
        (("inputs", 2, "calibration", "signal"), [1], 'Did you mean "signals"', None),
        (("inputs", 0, "components", 0, "distribution"), "rectangle", '"rectangular"', None),
        (("inputs", 0, "components", 0, "standard"), 1, 'needs "half_width"', None),
        (("inputs", 0, "components", 0, "half_width"), -1, "negative", None),
        (("inputs", 0, "components", 0, "dof"), 0, "at least", None),
        (("inputs", 0, "value"), True, "not true", "inputs[0].value"),
        (("inputs", 0, "value"), "0,26", "without quotes", None),
        (("inputs", 0, "value"), float("nan"), "finite", None),
        (("inputs", 0, "value"), 10**400, "finite", None),
        (("inputs", 0, "readings"), [1, 2], "exactly one", None),
        (("inputs", 0, "name"), "M", 'uses "m".*Did you mean "M"', "equation"),
        (("inputs", 0, "name"), "V", "Two inputs", None),
        (("inputs", 0, "name"), "a b", "cannot be a name", None),
        (("inputs", 0, "label"), "\ud800", "not text", None),
        (("inputs", 1, "readings"), [50], "at least two", None),
        (("inputs",), [{"name": f"x{n}", "value": 1} for n in range(501)], "limit is 500", None),
        (("correlations", 0, "r"), 1.2, "between -1 and 1", None),
        (("correlations", 0, "b"), "v", "not an input", None),
        (("coverage", "probability"), 95, "Did you mean 0.95", "coverage.probability"),
        (("coverage", "k"), 2, "not both", None),
        (("limits", "lower"), 6, "must be below", None),
        (("date",), "31/03/2025", "date such as", None),
        (("format",), 2, "upgrade", "format"),
    ],
    ids=lambda part: ascii(part)[:24],
)  # fmt: skip
def test_refuses_with_the_place_and_the_way_out(path, value, words, place):
    with pytest.raises(Invalid, match=words) as refusal:
        read_document(changed(path, value))
    assert place in (None, refusal.value.place)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"[]", "is an object"),
        (b'{"equation": "y = 1",\n}', "line 2"),
        (b'{"unit": "g", "unit": "mg"}', "twice"),
        (b'{"equation": "y = x"}', '"inputs" is missing'),
        (b"[" * 100_000, "nested"),
        (b"1" * 5000, "digits"),
        (b"\x81\x8d\x8f", "not text"),
        ('{"unit": "µg'.encode() + b'\xe9"}', "one encoding"),
        (b" " * 5_000_001, "5 MB"),
    ],
    ids=lambda part: ascii(part[:12]),
)
def test_refuses_files_that_are_no_document(content, words):
    with pytest.raises(Invalid, match=words):
        read_document(content)


def test_a_probability_takes_students_t_only_for_a_t_component():
    stated = {"expanded": 1, "probability": 0.95, "dof": 4}
    assert Component("t", **stated).divisor == pytest.approx(2.776, abs=1e-3)
    assert Component("normal", **stated).divisor == pytest.approx(1.960, abs=1e-3)


SCALARS = st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5)
JSON = (
    SCALARS
    | st.lists(SCALARS, max_size=4)
    | st.dictionaries(st.text(max_size=3), SCALARS, max_size=2)
)


@hypothesis.settings(derandomize=True, max_examples=500, deadline=None)
@hypothesis.given(st.sampled_from(list(paths(FULL))), JSON)
def test_any_value_at_any_place_gives_a_budget_or_a_refusal(path, value):
    with contextlib.suppress(Invalid):
        evaluation = evaluate(changed(path, value), trials=100)
        assert json.dumps(as_json(evaluation), allow_nan=False, ensure_ascii=False).encode()
