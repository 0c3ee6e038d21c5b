"""A stored budget, worked out again with some things changed. The result itself never moves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isclose

from budgets.improve.what_if.levers import (
    Changes,
    Lever,
    LeverKind,
    replicate_levers,
    size_of,
    title,
    uncertainty_levers,
)
from budgets.improve.what_if.run_records import RunRecords
from budgets.models import Budget
from budgets.models.budget import RESULT
from labunc.errors import Conflict, Invalid
from labunc.metrology import (
    Document,
    Input,
    Result,
    mean_document,
    planning,
    stored_labels,
)
from labunc.metrology.determinations import SOURCE as SCATTER
from labunc.metrology.first_order import results_of
from labunc.metrology.pooled_mean import excess_in, pooled_mean_document
from labunc.metrology.quantities import quantity_of
from labunc.metrology.statement import figure, significant, with_unit
from labunc.metrology.sums import TOTAL, total_document

Settings = Mapping[Lever, float | str]
_LOW_DOF = "low-dof"  # may follow from any gain, so it does not speak against a change


@dataclass(frozen=True)
class Trial:
    changes: Changes
    steps: tuple[str, ...]  # the changes in words
    before: Result
    after: Result
    notes: tuple[str, ...]  # what follows from the changes, and what cannot be known
    warnings: tuple[str, ...]  # findings that the changes would bring

    @property
    def gain_percent(self) -> float:
        return 100 * (1 - self.after.U / self.before.U) if self.before.U else 0.0


class WhatIf:
    """Tries changes on a budget, by the keys of `levers`: `.trial({"portion:m": 0.5})`."""

    def __init__(self, budget: Budget) -> None:
        if budget.problem:
            raise Conflict(f"{budget} has no figures to try changes on. {budget.problem}")
        self.budget = budget
        (self.before,) = results_of([budget.read_document()])
        self._scatter = next((i for i in self.before.document.inputs if i.source == SCATTER), None)
        self._is_total = any(given.source == TOTAL for given in self.before.document.inputs)
        is_single = not (self._scatter or self._is_total)
        self._singles = [self.before] if is_single else self._determinations()
        self._records = RunRecords(budget, self._singles)
        self._inputs = _by_name([result.document for result in self._singles])
        self._read = next(
            (name for name, alike in self._inputs.items() if alike[0].source == "calibration"), None
        )
        self._kept: dict[frozenset[object], tuple[list[Document], list[str], list[str]]] = {}
        self.levers = {lever.key: lever for lever in self._levers()}

    @property
    def unknowns(self) -> list[str]:
        """What cannot be tried on this budget, and why."""
        if any(one.name == self.budget.analyte for one in self.budget.version.definition.sums):
            return [
                "A sum or ratio follows from its analytes' results. Try other equipment, portions "
                "or replicates on the budget of its largest part."
            ]
        unknowns = []
        stated = [title(alike[0]) for alike in self._inputs.values() if _is_stated(alike[0])]
        if stated:
            unknowns.append(
                f"Only stated: {', '.join(stated)}. With no data behind a figure, how it would "
                "respond to a larger portion, more replicates or other equipment cannot be known. "
                "Enter the data in the run to find out, or try a smaller figure here."
            )
        if not (self._scatter or self._is_total):
            unknowns.append(
                "More determinations cannot be tried, since one shows no scatter."
                + " Nor would they lower u: by the thesis’s formula a mean keeps its "
                "determinations’ own uncertainty, and adds their scatter."
                * (not self._records.data.definition.pools_means)
            )
        records = self._records
        if changed := [title(a[0]) for n, a in self._inputs.items() if n not in records.unchanged]:
            unknowns.append(
                f"The records no longer give these inputs as this budget has them: "
                f"{', '.join(changed)}. No other item or portion can be tried for them."
            )
        return unknowns

    def is_stated(self, name: str) -> bool:
        return name in self._inputs and _is_stated(self._inputs[name][0])

    def share_of(self, lever: Lever) -> float:
        """The share of the variance that is held by the inputs that a lever acts on directly."""
        names = (
            self._records.inputs_of(lever.name) if lever.kind is LeverKind.ITEM else [lever.name]
        )
        return sum(self.before.percents.get(name, 0.0) for name in names)

    def trial(self, changes: Mapping[str, object]) -> Trial:
        """Work the budget out with these changes. A problem's place is the key of its lever."""
        settings = self._clean(changes)
        if not settings:
            return Trial({}, (), self.before, self.before, (), ())
        # Advice tries many figures for u on top of the same changes of procedure.
        procedure = {k: v for k, v in settings.items() if k.kind is not LeverKind.UNCERTAINTY}
        if (key := frozenset(procedure.items())) not in self._kept:
            self._kept[key] = self._measured_with(procedure)
        documents, notes, warnings = self._kept[key]
        documents, notes = _resized(documents, settings), [*notes]
        if self._scatter:
            counts = [int(n) for _, n in _of_kind(settings, LeverKind.DETERMINATIONS)]
            name, mean = self._scatter.name, self._combined(documents, *counts)
            documents = _resized([mean], {k: v for k, v in settings.items() if k.name == name})
            notes.append("The scatter between the determinations is known only as it was observed.")
        elif self._is_total:
            documents = [self._combined(documents)]
        (after,) = results_of(documents)
        notes += [finding.message for finding in after.findings if finding.code == _LOW_DOF]
        return Trial(
            changes={lever.key: setting for lever, setting in settings.items()},
            steps=tuple(lever.describe(setting) for lever, setting in settings.items()),
            before=self.before,
            after=after,
            notes=tuple(notes),
            warnings=tuple(dict.fromkeys(warnings)),
        )

    def _combined(self, singles: Sequence[Document | Result], n: int | None = None) -> Document:
        """The total, or the mean by the stored one's formula, as if of n determinations."""
        if self._is_total:
            return total_document(singles, self.budget.version.definition.total)
        assert self._scatter
        if not self._scatter.readings:
            return pooled_mean_document(singles, excess_in(self._scatter, len(singles)), n)
        mean = mean_document(singles)
        return mean if n is None else _replicated(mean, self._scatter.name, n)

    def _determinations(self) -> list[Result]:
        budget = self.budget
        stored = Budget.objects.computed().filter(
            run=budget.run_id, sample=budget.sample_id, analyte=budget.analyte
        )
        singles = stored.filter(revision=budget.revision, determination__gt=RESULT)
        results = results_of([b.read_document() for b in singles.order_by("determination")])
        if not results or not isclose(results_of([self._combined(results)])[0].U, self.before.U):
            raise Conflict(f"The stored determinations do not give {budget}. Run labunc verify.")
        return results

    def _levers(self) -> Iterator[Lever]:
        yield from self._records.levers()
        for alike in self._inputs.values():
            yield from replicate_levers(alike)
        if self._scatter:
            yield Lever(LeverKind.DETERMINATIONS, "", "Determinations", len(self._singles), least=2)
        inputs = self._inputs | ({self._scatter.name: [self._scatter]} if self._scatter else {})
        for name in sorted(inputs, key=lambda name: -self.before.contributions[name]):
            if self.before.contributions[name]:
                yield from uncertainty_levers(inputs[name])

    def _clean(self, changes: Mapping[str, object]) -> Settings:
        settings, problems = {}, {}
        for key, raw in changes.items():
            if (lever := self.levers.get(key)) is None:
                problems[key] = f'This budget has no "{key[:100]}" to change.'
                continue
            try:
                setting = lever.clean(raw)
            except Invalid as error:
                problems[key] = str(error)
                continue
            if setting not in (None, lever.now):
                settings[lever] = setting
        if problems:
            raise Invalid.at(problems)
        return {lever: setting for lever, setting in settings.items() if setting is not None}

    def _measured_with(self, settings: Settings) -> tuple[list[Document], list[str], list[str]]:
        """The determinations by another procedure; notes; and warnings."""
        documents, notes, warnings = self._from_records(settings)
        for lever, n in _of_kind(settings, LeverKind.REPLICATES):
            documents = [_replicated(document, lever.name, n) for document in documents]
            notes.append(f"{lever.label}: the scatter of one reading is taken to stay as it is.")
        results = results_of(documents)
        warnings += self._new_findings(results)
        return [_keeping_loq(result) for result in results], notes, warnings

    def _from_records(self, settings: Settings) -> tuple[list[Document], list[str], list[str]]:
        """The determinations with other items and portions; notes; and warnings."""
        documents = [result.document for result in self._singles]
        items = {k.name: str(code) for k, code in settings.items() if k.kind is LeverKind.ITEM}
        portions = {
            k.name: mass / float(k.now) for k, mass in _of_kind(settings, LeverKind.PORTION)
        }
        if not (items or portions):
            return documents, [], []
        names = {*portions, *(name for code in items for name in self._records.inputs_of(code))}
        rebuilt, amounts_change = self._records.inputs_with(items, portions), False
        for index, (stored, fresh) in enumerate(zip(self._singles, rebuilt, strict=True)):
            # An item bought since the run is not at fault for having had no certificate then.
            document = replace(stored.document, date=None)
            for given in (given for given in fresh if given.name in names):
                was = quantity_of(self._inputs[given.name][index]).value
                is_amount = given.name in portions or (
                    given.source == "volume"
                    and not isclose(quantity_of(given).value, was, rel_tol=0.01)
                )
                amounts_change |= is_amount
                kept = given if is_amount and self._read else planning.carried_to(given, was)
                document = planning.with_input(document, kept)
            if self._read:
                document = planning.solved_for(document, self._read, stored.value)
            documents[index] = document
        if not amounts_change:
            return documents, [], []
        return documents, *self._consequences(documents)

    def _consequences(self, documents: Sequence[Document]) -> tuple[list[str], list[str]]:
        """The notes and warnings that follow from another portion or volume."""
        rest = "keep their figures: how they would respond to the other amount is not known."
        if self._read is None:
            return [f"Only the weighing or volume itself is worked out. The readings {rest}"], []
        before, after = self._inputs[self._read], _by_name(documents)[self._read]
        was, now = (max(quantity_of(one).value for one in alike) for alike in (before, after))
        given = before[0]
        read = with_unit(significant(now), given.unit)
        notes = [f"The solution would read {read} in place of {significant(was)}."]
        if _is_stated(given):
            notes.append(
                f"{title(given)} is only stated, so what it would be at {read} cannot be known. "
                "It is kept as stated."
            )
        notes.append(f"Recovery, repeatability and the like {rest}")
        return notes, [*self._outside_range(was, now, given.unit)]

    def _outside_range(self, was: float, now: float, unit: str) -> Iterator[str]:
        """Warn if the reading would leave the method's working range, which no document holds."""
        name = dict(self._singles[0].document.about).get("line", self.budget.analyte)
        lines = self.budget.version.definition.lines_of[self.budget.analyte]
        for line in (line for line in lines if line.name == name):
            for end, side in ((line.high, 1), (line.low, -1)):
                if end is not None and side * now > max(side * end, side * was):
                    yield (
                        f"The reading would leave the working range of {name}, which ends at "
                        f"{with_unit(figure(end), unit)}. The new U is not known to hold there."
                    )

    def _new_findings(self, results: Sequence[Result]) -> list[str]:
        known = {(one.code, one.input) for result in self._singles for one in result.findings}
        found = {(one.code, one.input): one.message for r in results for one in r.findings}
        return [
            message for key, message in found.items() if key not in known and key[0] != _LOW_DOF
        ]


def _by_name(documents: Sequence[Document]) -> dict[str, list[Input]]:
    inputs: dict[str, list[Input]] = {}
    for given in (given for document in documents for given in document.inputs):
        inputs.setdefault(given.name, []).append(given)
    return inputs


def _is_stated(given: Input) -> bool:
    kinds = {evidence.kind for evidence in given.evidence}
    labels = [term.label for term in quantity_of(given).terms]
    by_hand = given.source == "stated" or all(map(stored_labels.is_stated, labels))
    return bool(labels) and "stated" in kinds and by_hand


def _of_kind(settings: Settings, kind: LeverKind) -> list[tuple[Lever, float]]:
    return [(lever, float(setting)) for lever, setting in settings.items() if lever.kind is kind]


def _keeping_loq(result: Result) -> Document:
    """Keep "below LOQ" in the document, since setting u by hand drops the line that judged it."""
    below = [finding for finding in result.findings if finding.code == "below-loq"]
    held = (
        replace(result.document.reporting, loq=result.loq, loq_of="")
        if result.document.reporting
        else None
    )
    return replace(result.document, findings=below, reporting=held)


def _replicated(document: Document, name: str, n: float) -> Document:
    (given,) = _by_name([document])[name]
    return planning.with_input(document, planning.with_replicates(given, int(n)))


def _resized(documents: list[Document], settings: Settings) -> list[Document]:
    """Apply each u that was set by hand: the parts first, so that a whole input's prevails."""
    for lever, u in sorted(_of_kind(settings, LeverKind.UNCERTAINTY), key=lambda s: not s[0].part):
        alike = _by_name(documents).get(lever.name)
        if alike and (now := size_of(alike, lever.part, lever.relative)):
            documents = [
                planning.with_input(document, planning.scaled(given, u / now, lever.part))
                for document, given in zip(documents, alike, strict=True)
            ]
        elif alike and u:
            raise Invalid("The other changes leave nothing of this figure. Clear it.", lever.key)
    return documents
