"""What a source may ask while it builds one input."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any

from budgets.domain.causes import PAGES_OF, Cause, Incomplete
from budgets.domain.definition import Symbol
from budgets.domain.entries import FoundEntry, look_up
from budgets.domain.fields import Level
from budgets.domain.lines import RunLine
from budgets.domain.readings import Reading
from budgets.domain.records import DeterminationData
from budgets.domain.run_data import RunData
from instruments.certified import Certified
from labunc.metrology.document import Evidence, Finding, Input

WHERE = {
    Level.METHOD: "in the method",
    Level.RUN: "with the run's data",
    Level.DETERMINATION: "with the run's samples",
}


@dataclass
class SourceData:
    data: RunData
    symbol: Symbol
    analyte: str
    line: RunLine
    determination: DeterminationData
    findings: list[Finding] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._entries = self.data.entries_of(self.symbol, self.analyte, self.determination)

    def __getitem__(self, name: str) -> Any:
        """A field's entry, else its default."""
        return self._entries[name]

    @property
    def as_in_study(self) -> bool:
        """Whether the source is to use the studies' formula, and not labunc's default."""
        return self.symbol.as_in_study

    def need(self, name: str) -> Any:
        value = self[name]
        if value is None:
            raise Incomplete(self._missing(name))
        return value

    def need_all(self, names: Iterable[str]) -> None:
        """Refuse with all the fields that are missing, not only the first."""
        if missing := [self._missing(name) for name in names if self[name] is None]:
            raise Incomplete(*missing)

    def _missing(self, name: str) -> Cause:
        asked = self.symbol.fields[name]
        message = f'"{asked.label}" is missing. Enter it {WHERE[asked.level]}.'
        return Cause(message, PAGES_OF[asked.level])

    def certified(self, name: str) -> Certified:
        """The item that a field names, with its certificate of the day of measurement."""
        return self.data.register.certified(self.need(name), self.symbol.fields[name].item_kind)

    @property
    def reading(self) -> Reading:
        return self.determination.reading(self.line.line.name) or Reading()

    def common(self, name: str, effect: str = "", *, per_run: bool = False) -> str | None:
        """The `shared` key of an effect that comes from a field's data, and so is one and the
        same error in every sample that those data serve. An effect that arises `per_run` is
        another error in each run, even if the method states its size."""
        found = self._found(name)
        if found is None or found.level is Level.DETERMINATION:
            return None
        run = self.data.run
        of_run = per_run or found.level is Level.RUN
        origin = f"run {run.code}" if of_run else f"method {run.method_name}"
        analyte = self.analyte if found.for_analyte else ""
        # A later version or revision may hold other data in the same field.
        entry = "fingerprint", self.symbol.name, name, self.analyte
        data = self.data.once(entry, lambda: f"[{_fingerprint(found.value)}]")
        return " ".join(filter(None, (f"{origin}:", self.symbol.name, analyte, effect, data)))

    def record(self, name: str, text: str, kind: str = "data") -> Evidence:
        """Evidence that points to the record in which a field was entered."""
        found, run = self._found(name), self.data.run
        in_method = found is not None and found.level is Level.METHOD
        return Evidence(kind, text, f"version:{run.version_id}" if in_method else f"run:{run.pk}")

    def raise_finding(self, code: str, message: str) -> None:
        self.findings.append(Finding(code, message, self.symbol.name))

    def input(self, *, evidence: Iterable[Evidence] = (), **parts: Any) -> Input:
        symbol, note = self.symbol, self["note"]
        return Input(
            name=symbol.name,
            label=symbol.title,
            source=symbol.source,
            per_sample=symbol.kind.per_sample and self.data.definition.pools_means,
            evidence=(*dict.fromkeys(evidence), *([Evidence("note", note)] if note else [])),
            **{"unit": symbol.input_unit, **parts},
        )

    def _found(self, name: str) -> FoundEntry | None:
        return look_up(self.data.layers(self.determination), self.symbol.name, name, self.analyte)


def _fingerprint(entry: object) -> str:
    """The same however a database writes numbers and orders keys."""
    plain = json.loads(json.dumps(entry), parse_int=float)
    return sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:8]
