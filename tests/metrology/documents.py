"""Short ways to write the documents of the engine's tests."""

from labunc.metrology import Component, Document, Input, evaluate


def given(name, value, u=None, unit="", **component):
    """An input with one component: normal, unless `component` says otherwise."""
    sized = u is not None or component
    parts = [Component(standard=u, **component)] if sized else []
    return Input(name, value=value, unit=unit, components=parts)


def budget(equation, *inputs, **keys):
    return evaluate(Document(equation, inputs, **keys))


def codes(evaluation):
    return [finding.code for finding in evaluation.findings]
