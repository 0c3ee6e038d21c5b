"""Every budget that a run's records give, evaluated."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from budgets.assembly.documents import Assembler
from budgets.domain.causes import Incomplete, causes_in
from budgets.domain.records import DeterminationData, SampleName
from budgets.domain.run_data import RunData
from budgets.models.budget import RESULT
from labunc.errors import Invalid
from labunc.metrology import Document, Result, evaluate_many, mean_document


@dataclass(frozen=True)
class Outcome:
    """A result, or what stands in its way. `determination` is RESULT for the one reported."""

    sample: SampleName
    analyte: str
    determination: int
    result: Result | Invalid


def outcomes(
    data: RunData,
    *,
    samples: Collection[str] | None = None,
    analytes: Collection[str] | None = None,
) -> list[Outcome]:
    """Evaluate a run's budgets in its order. `samples` (by code) and `analytes` narrow the work."""
    assembler = Assembler(data)
    groups: dict[tuple[str, str], list[DeterminationData]] = defaultdict(list)
    for determination in data.determinations:
        code = determination.sample.code
        for analyte in data.definition.analytes:
            wanted = (samples is None or code in samples) and (
                analytes is None or analyte.name in analytes
            )
            if wanted and assembler.measures(determination, analyte):
                groups[code, analyte.name].append(determination)

    by_name = {analyte.name: analyte for analyte in data.definition.analytes}
    documents: list[Document | Invalid] = []
    for (_, name), determinations in groups.items():
        for determination in determinations:
            try:
                documents.append(assembler.document(determination, by_name[name]))
            except Invalid as problem:
                documents.append(problem.with_traceback(None))
    results = iter(_evaluated(documents))
    singles = {key: [next(results) for _ in group] for key, group in groups.items()}
    several = [key for key, group in groups.items() if len(group) > 1]
    means = _evaluated([_mean(groups[key], singles[key]) for key in several])
    mean_of = dict(zip(several, means, strict=True))

    found = []
    for key, determinations in groups.items():
        sample, name = determinations[0].sample, key[1]
        found.append(Outcome(sample, name, RESULT, mean_of.get(key, singles[key][0])))
        if key in mean_of:
            found += [
                Outcome(sample, name, determination.number, result)
                for determination, result in zip(determinations, singles[key], strict=True)
            ]
    return found


def _evaluated(documents: list[Document | Invalid]) -> list[Result | Invalid]:
    results = iter(evaluate_many([one for one in documents if isinstance(one, Document)]))
    return [next(results) if isinstance(one, Document) else one for one in documents]


def _mean(
    determinations: list[DeterminationData], results: list[Result | Invalid]
) -> Document | Invalid:
    sound = []
    for determination, result in zip(determinations, results, strict=True):
        if isinstance(result, Invalid):
            message = f"Determination {determination.number}: {result}"
            return Incomplete(*causes_in(result), message=message)
        sound.append(result)
    try:
        return mean_document(sound)
    except Invalid as problem:
        return problem
