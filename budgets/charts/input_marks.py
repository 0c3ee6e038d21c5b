"""What must show beside a figure, on a page and in a report alike."""

from collections.abc import Mapping, Sequence
from typing import Any

from labunc.metrology import stored_labels
from labunc.metrology.document import Finding
from labunc.metrology.results import InputResult


def marks(entry: InputResult) -> list[str]:
    """The marks "stated" and "simulated" of an input, which must show wherever it does."""
    kinds = {evidence.kind for evidence in entry.input.evidence}
    labels = [component.label for component in entry.components]
    wholly = len(labels) < 2 or all(map(stored_labels.is_stated, labels))
    words = {"stated": "stated" if wholly else "partly stated", "simulated": "simulated"}
    return [word for kind, word in words.items() if kind in kinds]


def reason_to_accept(finding: Finding, accepted: Sequence[Mapping[str, Any]]) -> str:
    for entry in accepted or ():
        if (entry["code"], entry["input"]) == (finding.code, finding.input):
            return entry["reason"]
    return ""
