"""What the user chose at a method's last import, for the next file of that kind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from budgets.importing.plan.import_plan import Cells, NominalSource, Plan, cell

_KEPT_CELLS = (
    "line.column.",
    "line.unit.",
    "line.internal_standard.",
    "stated_percent",
    "reference",
)
_GIVEN = (NominalSource.TABLE, NominalSource.USER, NominalSource.LAST_IMPORT)


@dataclass(frozen=True)
class Remembered:
    """Fits and the stock's uncertainty are not here: they are the set-up of the last run."""

    analytes: Sequence[str] = ()  # all that the file had
    answers: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)  # by line
    cells: Cells = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)  # by the solution's name
    nominals: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict)  # line, name
    habits: Sequence[str] = ()  # the doubts that were confirmed

    def after(
        self, plan: Plan, corrections: Cells, answers: Mapping[str, str], has_table: bool
    ) -> "Remembered":
        """Add the choices of this import."""
        nominals = {}
        for match in plan.matched:
            line, given = match.line.name, {**match.nominals, **match.expected}
            nominals[line] = {**self.nominals.get(line, {})} | {
                plan.rows[index].name: x
                for index, x in given.items()
                if cell("nominal", index, line) in corrections
                or (match.nominals_from in _GIVEN if index in match.nominals else has_table and x)
            }
        kinds = {
            r.source.name: r.kind for r in plan.rows if cell("row", r.index, "kind") in corrections
        }
        return Remembered(
            analytes=[one.name for one in plan.export.analytes],
            answers={**self.answers, **answers},
            columns={match.line.name: match.column for match in plan.matched},
            cells=self.cells | {k: v for k, v in corrections.items() if k.startswith(_KEPT_CELLS)},
            # A name that stands for several kinds, as "Blank" may, says nothing of the next file.
            kinds={
                name: kind
                for name, kind in {**self.kinds, **kinds}.items()
                if all(row.kind == kind for row in plan.rows if row.source.name == name)
            },
            nominals={line: own for line, own in nominals.items() if own},
            habits=sorted({*self.habits, *plan.habits}),
        )
