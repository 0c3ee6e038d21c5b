import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.domain.method_file import definition_json, read_definition, read_method_file
from budgets.domain.method_templates import templates
from budgets.methods.services import checked_definition
from labunc.errors import Invalid
from tests.budgets import METHOD


@pytest.mark.parametrize("key", templates())
def test_a_template_has_sound_units_and_survives_being_written(key):
    definition = checked_definition(templates()[key].content)
    assert read_definition(definition_json(definition)) == definition


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"equation": "w = c * P * V / (m"}, "equation"),
        ({"equation": "w = c * P * V / mass"}, "equation"),
        ({"equation": "w = c * P * V"}, "symbols.3.name"),
        ({"unit": "furlongs"}, "unit"),
        ({"analytes": []}, "analytes"),
        ({"analytes": [{"name": "Al"}, {"name": "Al"}]}, "analytes.1.name"),
        ({"analytes": [{"name": "Al", "limits": {"uper": 1}}]}, "analytes.0.limits.uper"),
        ({"entries": {"m.mass": "heavy"}}, "entries.m.mass"),
        ({"entries": {"V.further": [{"volume": 1}]}}, "entries.V.further.0.item"),
        ({"coverage": {"probability": 95}}, "coverage.probability"),
        ({"colour": "red"}, "colour"),
        ({"format": 2}, "format"),
    ],
)
def test_a_fault_is_refused_at_its_place(change, place):
    with pytest.raises(Invalid) as refusal:
        read_definition(METHOD | change)
    assert refusal.value.place == place


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=5), inner),
    max_leaves=4,
)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.data(), ANYTHING)
def test_whatever_stands_anywhere_is_read_or_refused(data, junk):
    content = part = copy.deepcopy(templates()["titration"].content)
    while True:
        key = data.draw(st.sampled_from(list(part if isinstance(part, dict) else range(len(part)))))
        if not isinstance(part[key], dict | list) or data.draw(st.booleans()):
            break
        part = part[key]
    part[key] = junk
    try:
        definition = read_definition(content)
    except Invalid:
        return
    assert read_definition(definition_json(definition)) == definition


def test_a_file_in_another_code_page_is_refused_and_not_garbled():
    content = '{"name": "Свинец в почве", "equation": "y = x"}'
    assert read_method_file(content.encode())[0] == "Свинец в почве"
    with pytest.raises(Invalid, match="in UTF-8"):
        read_method_file(content.encode("cp1251"))
