"""Methods to start from. Each JSON file here is a method file, with a sentence `about` it."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Template:
    key: str
    name: str
    about: str
    _text: str

    @property
    def content(self) -> dict[str, Any]:
        """The definition's JSON, as a copy that may be changed."""
        return {k: v for k, v in json.loads(self._text).items() if k not in ("name", "about")}

    @property
    def as_in_study(self) -> dict[str, Any]:
        """The same with the studies' formulas, and their k = 2."""
        return {key: part for key, part in self.content.items() if key != "formulas"}


@cache
def templates() -> dict[str, Template]:
    found = []
    for path in Path(__file__).parent.glob("*.json"):
        text = path.read_text("utf-8")
        head = json.loads(text)
        found.append(Template(path.stem, head["name"], head["about"], text))
    found.sort(key=lambda template: (template.key == "blank", template.name))
    return {template.key: template for template in found}
