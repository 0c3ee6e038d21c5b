"""A method with labunc's formulas in place of the studies', and which U that would move."""

from collections import defaultdict
from dataclasses import dataclass, replace

from budgets.assembly import load, outcomes
from budgets.domain.definition import Definition
from budgets.domain.method_file import definition_json, read_definition
from budgets.domain.source_type import LABUNC
from budgets.models import Method, Run
from budgets.models.budget import RESULT
from labunc.errors import Invalid
from labunc.metrology import Coverage, Result


@dataclass(frozen=True)
class MovedResult:
    """A result under both sets of formulas. `after` says why there is none, if there is none."""

    analyte: str
    sample: str
    before: Result
    after: Result | str

    @property
    def factor(self) -> float | None:
        return (
            self.after.U / self.before.U
            if isinstance(self.after, Result) and self.before.U
            else None
        )


def upgraded(definition: Definition) -> Definition:
    """With labunc's formulas throughout. The studies' k = 2 becomes 95 %; another k stays."""
    coverage = definition.coverage
    changed = replace(
        definition,
        formulas=LABUNC,
        mean_formula="",
        symbols=tuple(replace(symbol, formula="") for symbol in definition.symbols),
        coverage=Coverage(probability=0.95) if coverage == Coverage() else coverage,
    )
    return read_definition(definition_json(changed))


def moved_results(method: Method) -> tuple[Run | None, list[MovedResult]]:
    """The latest run, with each analyte's lowest, middle and highest result under both."""
    runs = Run.objects.filter(version__method=method, retired=False, determinations__isnull=False)
    if (run := runs.first()) is None:
        return None, []
    data = load(run)
    before, after = (
        {
            (one.analyte, one.sample.code): one.result
            for one in outcomes(replace(data, definition=definition))
            if one.determination == RESULT
        }
        for definition in (data.definition, upgraded(method.latest_version.definition))
    )
    by_analyte = defaultdict(list)
    for (analyte, sample), old in before.items():
        new = after.get((analyte, sample), Invalid("The next version gives no result for it."))
        if isinstance(old, Result):
            moved = MovedResult(analyte, sample, old, str(new) if isinstance(new, Invalid) else new)
            by_analyte[analyte].append(moved)
    shown = []
    for results in by_analyte.values():
        results.sort(key=lambda one: one.before.value)
        shown += [results[at] for at in dict.fromkeys((0, len(results) // 2, len(results) - 1))]
    return run, shown
