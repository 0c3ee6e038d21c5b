"""The readings that caused a finding. A finding has only names, and solutions may share one."""

from collections import defaultdict
from collections.abc import Sequence

from budgets.domain.batch.batch import Batch
from budgets.domain.batch.finding import BatchFinding, fingerprint
from budgets.domain.dilution_choice import chosen_determinations
from budgets.domain.readings import SolutionKind
from budgets.domain.records import DeterminationData, Measurement
from budgets.domain.run_data import RunData
from budgets.runs.verdict.findings import RunFinding
from budgets.runs.verdict.sequence import RunSequence

DUPLICATES = "duplicates-disagree"


def duplicates_of(data: RunData, finding: RunFinding) -> list[DeterminationData]:
    """The determinations that disagree. Only the analyst can say which of them is wrong."""
    analytes = [one for one in data.definition.analytes if one.name == finding.analyte]
    if finding.code != DUPLICATES or not (analytes and finding.results):
        return []
    return chosen_determinations(data, analytes[0]).get(finding.results[0].sample, [])


def causes_of(data: RunData, finding: RunFinding) -> list[Measurement]:
    """The solutions whose reading on the finding's line is at fault; none if that is in doubt."""
    named = [
        one
        for one in (*data.solutions, *data.determinations)
        if one.name in finding.solutions and one.reading_in_use(finding.line)
    ]
    if len(named) == len(finding.solutions):
        return named
    suspects = [*([one] for one in named), *_failed_together(data, finding, named)]
    return next((own for own in suspects if _gives_its_key(own, finding)), [])


def _failed_together(
    data: RunData, finding: RunFinding, named: Sequence[Measurement]
) -> list[list[Measurement]]:
    """The sets that a rule reports as one: those of a kind, in one calibration or in all."""
    sequence = RunSequence(Batch(data), [finding], only=finding.line)
    sets: dict[object, list[Measurement]] = defaultdict(list)
    for kind, judged in {SolutionKind.CONTROL: sequence.checks, **sequence.blanks}.items():
        for one in judged:
            if one.failed:
                sets[kind].append(one.solution)
                sets[kind, one.line.line].append(one.solution)
    for solution in named:
        sets[solution.series].append(solution)
    return list(sets.values())


def _gives_its_key(suspects: Sequence[Measurement], finding: RunFinding) -> bool:
    readings = fingerprint(filter(None, (one.reading(finding.line) for one in suspects)))
    names = tuple(one.name for one in suspects)
    theirs = BatchFinding(finding.code, "", finding.analyte, finding.line, names, readings=readings)
    return theirs.key == finding.key
