"""Simulated runs through labunc's assembly and engine, with nothing saved but the register."""

from collections import defaultdict, deque
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from budgets.assembly.assessment import MOST_EARLIER_RUNS, for_later_runs, learned_from
from budgets.assembly.method_records import MethodRecords
from budgets.assembly.outcomes import outcomes
from budgets.domain.earlier_scatter import variances_of
from budgets.domain.method_file import read_definition
from budgets.domain.method_templates import templates
from budgets.domain.records import DeterminationData, RunDetails, SampleName, SolutionData
from budgets.domain.run_data import RunData
from budgets.domain.validation.series import ApprovedResult
from budgets.improve.comparison import PROBABILITY, Pair, adjusted_for_number
from budgets.models import Study
from instruments.register import Register
from labunc import __version__
from labunc.errors import Invalid
from labunc.metrology.comparison import differences
from labunc.metrology.writing import document_text
from tests.benchmarks.coverage.calibrated import CALIBRATED
from tests.benchmarks.coverage.forensic import FORENSIC
from tests.benchmarks.coverage.simulated_run import LEVELS, TWINS, sample_code
from tests.benchmarks.coverage.uncalibrated import UNCALIBRATED
from tests.instruments import DAY

LABORATORIES = CALIBRATED | UNCALIBRATED | FORENSIC


def method_content(template, laboratory):
    content = templates()[template].content
    entries = {
        key: entry
        for key, entry in content.get("entries", {}).items()
        if key.partition("@")[2] in ("", *laboratory.elements)
    }
    analytes = [{"name": name} for name in laboratory.elements]
    return content | {"analytes": analytes, "entries": entries | laboratory.choices}


class UnsavedRecords(MethodRecords):
    _stored_results = ()

    def __init__(self, studies, register, approved):
        super().__init__(0, DAY)
        self._approved = approved
        self._register, self._stored_periods = register, defaultdict(list)
        self._studies = defaultdict(list)
        for pk, study in enumerate(studies, start=1):
            material = study["material"] and register.item(study["material"], "reference_material")
            self._studies[study["kind"]].append(Study(pk=pk, **study | {"material": material}))

    def studies(self, kind):
        return self._studies[kind]

    def approved_results(self, sample, analyte):
        return [self._approved[sample, analyte]]

    def register(self, day):
        return self._register


@dataclass(frozen=True)
class Trial:
    """One run's results by sample and analyte, and its true values by level."""

    results: dict
    truth: dict
    elements: tuple[str, ...]

    def errors(self, level):
        """Each result's error and U, relative to the truth."""
        return [
            (result.value / true - 1, result.U / true)
            for twin in TWINS
            for element, true in zip(self.elements, self.truth[level], strict=True)
            if (result := self.results.get((sample_code(level, twin), element)))
        ]

    def compared(self, level):
        """The twins of one material, element by element, as Compare tests them."""
        documents = [
            tuple(self.results[sample_code(level, twin), element].document for twin in TWINS)
            for element in self.elements
        ]
        found = zip(self.elements, differences(documents, PROBABILITY), strict=True)
        return adjusted_for_number([Pair(name, None, None, one) for name, one in found])

    def false_calls(self):
        """For each material that has twins, whether Compare calls them different."""
        return [
            any(pair.differs for pair in self.compared(level))
            for level in LEVELS
            if (sample_code(level, TWINS[1]), self.elements[0]) in self.results
        ]


class Method:
    """A template in its laboratory. Every run draws all errors anew, the systematic ones too."""

    def __init__(self, template, seed, **changes):
        self.laboratory = replace(LABORATORIES[template], **changes)
        self.content = method_content(template, self.laboratory)
        self.definition, self.register = read_definition(self.content), Register(DAY)
        self.chance = np.random.default_rng([seed, *template.encode()])
        self.earlier, self._numbers = deque(maxlen=MOST_EARLIER_RUNS), count(1)
        self._others = {}

    def simulate(self):
        return self.laboratory.simulate(self.chance)

    def first_run(self, run):
        """The run's results if the method has no history."""
        return self._trial(run, self._data(run))

    def next_run(self, run):
        """Its results after the runs so far, which it then joins."""
        return self._trial(run, self.approve(run))

    def approve(self, run):
        data = replace(self._data(run), learned=learned_from(self.earlier))
        shown = for_later_runs(data), variances_of(data)
        self.earlier.appendleft((data.run.pk, data.run.code, *shown))
        return data

    def _trial(self, run, data):
        results = {}
        for outcome in outcomes(data):
            if isinstance(outcome.result, Invalid):
                raise outcome.result
            if not outcome.determination:
                results[outcome.sample.code, outcome.analyte] = outcome.result
        return Trial(results, run.truth, self.laboratory.elements)

    def _data(self, run):
        number, codes = next(self._numbers), [row.sample for row in run.determinations]
        return RunData(
            run=RunDetails(number, f"R-{number}", DAY, True, "ICP", 1, "Simulated", 1, 1),
            definition=replace(self.definition, entries={**self.definition.entries, **run.stated})
            if run.stated
            else self.definition,
            entries=run.entries,
            solutions=[
                SolutionData(
                    position=at,
                    name=row.name,
                    kind=row.kind,
                    readings=row.readings,
                    spike_of=row.spike_of if row.kind == "spike" else "",
                )
                for at, row in enumerate(run.solutions)
            ],
            determinations=[
                DeterminationData(
                    position=at,
                    name=row.sample,
                    sample=SampleName(codes.index(row.sample), row.sample),
                    number=codes[: at + 1].count(row.sample),
                    entries=row.entries,
                    readings=row.readings,
                )
                for at, row in enumerate(run.determinations)
            ],
            register=self.register,
            records=UnsavedRecords(run.studies, self.register, self._approved(run)),
        )

    def _approved(self, run):
        """The results of the other methods that this run takes over."""
        approved = {}
        for template, part in run.parts.items():
            if template not in self._others:
                self._others[template] = Method(template, seed=0)
            for key, result in self._others[template].first_run(part).results.items():
                text = document_text(result.document)
                approved[key] = ApprovedResult(
                    len(approved), template, "R", text, False, __version__
                )
        return approved
