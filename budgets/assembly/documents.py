"""The budget document of one analyte in one determination."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from budgets.domain.batch.verdict import Verdict, verdict_of
from budgets.domain.causes import Cause, Incomplete, Page, causes_in
from budgets.domain.controls import RunControls, controls_of
from budgets.domain.definition import Analyte, Symbol
from budgets.domain.entries import Entries, split_key
from budgets.domain.failed_equipment import failed_equipment
from budgets.domain.fields import Level
from budgets.domain.lines import RunLine
from budgets.domain.measurand import is_net, natural_bounds
from budgets.domain.records import DeterminationData
from budgets.domain.run_data import RunData
from budgets.domain.sources import SOURCES
from budgets.domain.sources.source_data import SourceData
from instruments.errors import RegisterProblem
from instruments.kinds import ItemKind
from labunc.errors import Invalid
from labunc.metrology.document import Bounds, Document, Evidence, Finding, Input, Reporting
from labunc.metrology.duplicate_method import LOGARITHMS


class BuiltInput(NamedTuple):
    input: Input
    findings: Sequence[Finding]
    rests_on_failed_equipment: bool


@dataclass(frozen=True)
class EnteredSymbols:
    """The symbols that some entries speak of: for all analytes, and for a named one."""

    general: frozenset[str]
    specific: frozenset[tuple[str, str]]

    @classmethod
    def among(cls, *layers: Entries) -> "EnteredSymbols":
        keys = [split_key(key) for entries in layers for key in entries]
        return cls(
            frozenset(symbol for symbol, _, analyte in keys if not analyte),
            frozenset((symbol, analyte) for symbol, _, analyte in keys if analyte),
        )

    def names_one(self, symbol: str) -> bool:
        """Whether any entry of this symbol is for one analyte."""
        return any(name == symbol for name, _ in self.specific)


class Assembler:
    """Builds each input once for all the budgets that share it: a run is thousands of them."""

    def __init__(self, data: RunData) -> None:
        self.data = data
        self.definition = data.definition
        self._run_wide = EnteredSymbols.among(data.definition.entries, data.entries)
        self._calibration = data.definition.calibration
        self._first: dict[tuple[RunLine, bool], Document] = {}
        # By symbol: what holds for all of a line's samples, and for all of a portion's analytes.
        self._of_line: dict[object, dict[str, BuiltInput]] = defaultdict(dict)
        self._of_portion: dict[DeterminationData, dict[str, BuiltInput]] = defaultdict(dict)

    def document(self, determination: DeterminationData, analyte: Analyte) -> Document:
        """Build the document. Raises Incomplete with all that is missing."""
        line = self.data.line_for(determination, analyte)
        built = self._parts(determination, analyte, line)
        inputs, code = [part.input for part in built], determination.sample.code
        of_batch = self._verdict.touching(determination, analyte.name)
        in_doubt = [part.input for part in built if part.rests_on_failed_equipment]
        findings = (
            *failed_equipment(self.data.register, in_doubt),
            *[finding for part in built for finding in part.findings],
            *self._controls.findings(analyte.name),
            *map(self._verdict.for_document, of_batch),
        )
        kind = line, any(map(self._verdict.holds_back, of_batch))
        if kind not in self._first:
            self._first[kind] = self._of_any_sample(analyte, inputs, *kind)
        return self._first[kind].for_sample(code, f"{analyte.name} in {code}", inputs, findings)

    def _of_any_sample(
        self, analyte: Analyte, inputs: list[Input], line: RunLine, held_back: bool
    ) -> Document:
        return Document(
            equation=self.definition.equation,
            inputs=inputs,
            unit=self.definition.unit,
            correlations=self.definition.correlations,
            coverage=self.definition.coverage,
            limits=analyte.limits,
            date=self.data.run.date,
            about=(
                ("sample", ""),
                ("analyte", analyte.name),
                *((("line", line.line.name),) if line.line.name != analyte.name else ()),
                *self._about,
            ),
            labels=self.definition.labels,
            bounds=self._bounds,
            reporting=self._reporting(analyte.name, held_back),
        )

    def inputs(self, determination: DeterminationData, analyte: Analyte) -> list[Input]:
        """The document's inputs alone, which saves judging the run's controls."""
        line = self.data.line_for(determination, analyte)
        return [part.input for part in self._parts(determination, analyte, line)]

    def _parts(
        self, determination: DeterminationData, analyte: Analyte, line: RunLine
    ) -> list[BuiltInput]:
        built, problems = [], []
        causes: list[Cause] = []
        known = self._of_line[line, determination.symbols] | self._of_portion[determination]
        for symbol in self.definition.symbols:
            try:
                built.append(
                    known.get(symbol.name)
                    or self._built(SourceData(self.data, symbol, analyte.name, line, determination))
                )
            except Invalid as error:
                problems.append(f"{symbol.title} ({symbol.name}): {error}")
                causes += self._causes(symbol, error)
        if problems:
            raise Incomplete(*causes, message=" ".join(problems))
        return built

    def _causes(self, symbol: Symbol, error: Invalid) -> list[Cause]:
        """The causes of a refusal. Those that name no page get the pages of the symbol's data."""
        pages = [] if symbol is self._calibration else [Page.DATA]
        if not pages or symbol.kind.needs_calibration:
            pages.append(Page.CALIBRATION)
        if any(asked.level is Level.DETERMINATION for asked in symbol.fields.values()):
            pages.append(Page.SAMPLES)
        if isinstance(error, RegisterProblem):
            pages.append(Page.REGISTER)
        return [
            Cause(cause.message, cause.pages or tuple(pages), symbol.name)
            for cause in causes_in(error)
        ]

    def _built(self, given: SourceData) -> BuiltInput:
        name, source, row = given.symbol.name, SOURCES[given.symbol.source], given.determination
        if source.by_reading(given):
            return self._build(given)
        own, pair = self._entered(row), (name, given.analyte)
        by_portion = name in own.general or pair in own.specific
        by_analyte = source.by_analyte or pair in own.specific or pair in self._run_wide.specific
        key = name, given.line if by_analyte else None, row if by_portion else None
        built = self.data.once(key, lambda: self._build(given))
        if name not in row.symbols:
            self._of_line[given.line, row.symbols][name] = built
        elif not (source.by_analyte or own.names_one(name) or self._run_wide.names_one(name)):
            self._of_portion[row][name] = built
        return built

    def _build(self, given: SourceData) -> BuiltInput:
        built = SOURCES[given.symbol.source].input(given)
        if given.symbol is self._measured and self._run_evidence:
            built = built.with_evidence(self._run_evidence)
        is_in_doubt = bool(failed_equipment(self.data.register, [built]))
        return BuiltInput(built, given.findings, is_in_doubt)

    @cached_property
    def _verdict(self) -> Verdict:
        return verdict_of(self.data)

    @cached_property
    def _controls(self) -> RunControls:
        return controls_of(self.data)

    def _entered(self, determination: DeterminationData) -> EnteredSymbols:
        return self.data.once(determination, lambda: EnteredSymbols.among(determination.entries))

    @cached_property
    def _bounds(self) -> Bounds | None:
        return natural_bounds(self.definition)

    def _reporting(self, analyte: str, held_back: bool) -> Reporting:
        symbol, sampling = self._calibration, self.definition.symbol_of("duplicate_method")
        return Reporting(
            loq_of=symbol.name if symbol else "",
            net=bool(symbol and not symbol.as_in_study and is_net(self.definition, symbol)),
            held_back=held_back,
            factor=bool(sampling and self.data.entry(sampling, "anova", analyte) == LOGARITHMS),
        )

    @cached_property
    def _measured(self) -> Symbol | None:
        """The symbol that carries what is true of the whole run: its files and its analyser."""
        return self._calibration or next(iter(self.definition.symbols), None)

    @cached_property
    def _run_evidence(self) -> tuple[Evidence, ...]:
        run, evidence = self.data.run, list(self.data.files)
        if run.analyser and self.data.register.item(run.analyser, ItemKind.ANALYSER).current:
            evidence += self.data.register.certified(run.analyser, ItemKind.ANALYSER).evidence
        if run.simulated:
            evidence.append(Evidence("simulated", "The data of this run are simulated."))
        return tuple(evidence)

    @cached_property
    def _about(self) -> tuple[tuple[str, str], ...]:
        run = self.data.run
        about = {
            "method": run.method_name,
            "version": str(run.version_number),
            "run": run.code,
            "analyser": run.analyser,
        }
        return tuple((name, text) for name, text in about.items() if text)
