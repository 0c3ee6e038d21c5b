"""A pack's extract of the audit trail: its links, and the records that its events add up to."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from budgets.exports.pack import layout
from budgets.exports.pack.archive import Archive
from labunc.accounts import chain

# What reading a file raises if it is not shaped as labunc wrote it.
MISSHAPEN = (ValueError, TypeError, KeyError, AttributeError, RecursionError)
BUDGET, SIGNATURE, ATTACHMENT = "budgets.budget", "budgets.signature", "accounts.attachment"
ISSUED_REPORT = "budgets.issuedreport"


class Trail:
    def __init__(self, lines: Iterable[bytes], *, as_signed: bool) -> None:
        self._as_signed = as_signed
        self._signed_names: dict[str, dict[str, Any]] = {}
        self.problems: list[str] = []
        self.records: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        self.count, self._number, self._hash = 0, 0, ""
        for self.count, line in enumerate(lines, start=1):
            try:
                fault = self._follow(json.loads(line))
            except MISSHAPEN:
                self.problems.append(f"{layout.TRAIL}, line {self.count}, is not an event.")
                return
            if fault:
                self.problems.append(f"{layout.TRAIL}, line {self.count}: {fault}")

    @property
    def anchor(self) -> str:
        return f"{self._number}:{self._hash}"

    def names_of(self, pk: str) -> dict[str, Any]:
        """A budget's sample, run and method: as they were at its signature, or else at the end."""
        if pk in self._signed_names:
            return self._signed_names[pk]
        budget = self.records[BUDGET][pk]
        run = self.records["budgets.run"][str(budget["run"])]
        version = self.records["budgets.methodversion"][str(budget["version"])]
        return {
            "sample": self.records["budgets.sample"][str(budget["sample"])]["code"],
            "run": run["code"],
            "measured": run["date"],
            "method": self.records["budgets.method"][str(version["method"])]["name"],
            "version": version["number"],
        }

    def _follow(self, event: dict[str, Any]) -> str:
        number, previous, fault = event["number"], event["previous_hash"], ""
        if chain.link(previous, [event[name] for name in chain.FIELDS]) != event["hash"]:
            fault = f"event {number} does not match its hash: it was changed."
        elif number <= self._number:
            fault = f"event {number} is out of order."
        elif number == self._number + 1 and previous != self._hash:
            fault = f"event {number} does not follow the one before: one of them was changed."
        self._number, self._hash = number, event["hash"]
        before, after = json.loads(event["before"]), json.loads(event["after"])
        of_its_type = self.records[event["record_type"]]
        if after is not None:
            of_its_type.setdefault(event["record_id"], {}).update(after)
            if self._as_signed and event["record_type"] == BUDGET and "approved_at" in after:
                self._signed_names.pop(pk := event["record_id"], None)
                if after["approved_at"]:
                    self._signed_names[pk] = self.names_of(pk)
        elif before is not None:
            of_its_type.pop(event["record_id"], None)
        return fault

    def file_problems(self, archive: Archive) -> Iterator[str]:
        """Compare documents, signatures, uploads and issued reports with their events' hashes."""
        held = {name: name for name in archive.within(layout.DOCUMENTS)}
        held |= {name: name for name in archive.within(layout.SIGNED)}
        held |= {name: name for name in archive.within(layout.ISSUED)}
        held |= {name: name.rpartition("/")[0] for name in archive.within(layout.FILES)}
        logged = {
            f"{layout.DOCUMENTS}/{layout.document_name(pk)}": budget["digest"]
            for pk, budget in self.records[BUDGET].items()
            if budget.get("digest")
        }
        for pk, attachment in self.records[ATTACHMENT].items():
            logged[f"{layout.FILES}/{pk}"] = attachment.get("sha256")
        for report in self.records[ISSUED_REPORT].values():
            name = f"{layout.ISSUED}/{layout.issued_name(report.get('number', ''))}"
            logged[name] = report.get("sha256")
        for pk, signature in self.records[SIGNATURE].items():
            # One that names other samples is left out, so none counts as missing.
            if (name := f"{layout.SIGNED}/{layout.signed_name(pk)}") in held:
                logged[name] = signature.get("sha256")
        for name, place in held.items():
            if archive.hashes[name] != logged.get(place):
                yield f"{name} is not the file that the audit trail records."
        for place in sorted(logged.keys() - held.values()):
            yield f"{place} is in the audit trail, but is missing."

    def issued_problems(self) -> Iterator[str]:
        """Name each result of an issued report whose budget the pack lacks."""
        for pk, report in self.records[ISSUED_REPORT].items():
            try:
                printed = [str(one["id"]) for one in report["details"]["results"]]
            except MISSHAPEN:
                yield f"{layout.TRAIL} does not say what the test report with id {pk} printed."
                continue
            for budget in printed:
                if budget not in self.records[BUDGET]:
                    yield f"The test report prints budget {budget}, which the pack lacks."

    def record_problems(self, archive: Archive) -> Iterator[str]:
        types = {f"{layout.RECORDS}/{name}.json": name for name in self.records}
        for name in sorted({*types, *archive.within(layout.RECORDS)}):
            if types.get(name) in (BUDGET, ATTACHMENT) and name not in archive.names:
                continue
            logged = self.records.get(types.get(name, ""), {})
            try:
                held = json.loads(archive.read(name)) if name in archive.names else {}
                differing = [pk for pk in logged | held if held.get(pk) != logged.get(pk)]
            except MISSHAPEN:
                yield f"{name} is not a list of records."
                continue
            for pk in differing:
                yield f"{name}: record {pk} is not what the audit trail adds up to."
