"""The sheets that work out each input's u from its components, and the correlations."""

from collections import defaultdict

from xlsxwriter.utility import xl_rowcol_to_cell

from budgets.exports.workbook.sheet import Cell, Content, Formula, Sheet
from labunc.metrology import Component
from labunc.metrology.first_order import Propagated
from labunc.metrology.quantities import Term

FIRST_INPUT = 13  # the row of the first input on the Kragten sheet
FIRST_CORRELATION = 5
TEXTS = ("Input", "Component", "Unit", "Distribution", "Shared effect", "Stated as")
FIGURES = ("Degrees of freedom", "Size", "Divisor", "Factor", "u", "Part of the variance")


class Inputs:
    """The sheet of inputs. Once written, it knows the cells that other sheets refer to."""

    def __init__(self, worked: Propagated) -> None:
        self._worked = worked
        batch = worked.batch
        self.uncertain = [index for index, one in enumerate(worked.quantities) if one.terms]
        self.correlation = batch.layout.correlation_matrices(batch.loads, batch.u)[0]
        self._rows: dict[int, int] = {}
        self._shared: dict[int, dict[str, list[int]]] = defaultdict(dict)

    def u(self, index: int) -> str:
        return f"Inputs!K{self._rows[index]}"

    def write(self, sheet: Sheet) -> None:
        sheet.widths(12, 52, 10, 13, 36, 11, 13, further=5)
        sheet.add(["Components add as variances; those of one shared effect add first."], "note")
        sheet.add()
        sheet.headings(TEXTS, FIGURES)
        sheet.worksheet.freeze_panes(sheet.row - 1, 1)
        for index in self.uncertain:
            given, quantity = (
                self._worked.result.document.inputs[index],
                self._worked.quantities[index],
            )
            top = self._rows[index] = sheet.row
            last = top + len(quantity.terms)
            total = Formula(f"SQRT(MAX(0,SUM(L{top + 1}:L{last})))", quantity.u)
            sheet.add([given.name, given.label, given.unit, *[None] * 7, total], "result")
            for row, term in enumerate(quantity.terms, start=top + 1):
                if term.shared:
                    self._shared[index].setdefault(term.shared, []).append(row)
            # Readings and calibrations give the first terms, and have no stated component.
            parts = [*[None] * (len(quantity.terms) - len(given.components)), *given.components]
            for term, part in zip(quantity.terms, parts, strict=True):
                joint = self._joint(index, term.shared) if term.shared else f"K{sheet.row}"
                alike = [
                    t for t in quantity.terms if t is term or t.shared == term.shared is not None
                ]
                variance = Formula(f"K{sheet.row}*{joint}", term.load * sum(t.load for t in alike))
                sheet.add([*_component(term, part, sheet.row, index), variance])

    def _joint(self, index: int, key: str, sheet: str = "") -> str:
        return f"({'+'.join(f'{sheet}K{row}' for row in self._shared[index][key])})"

    def write_correlations(self, sheet: Sheet) -> None:
        document = self._worked.result.document
        names = [document.inputs[index].name for index in self.uncertain]
        sheet.widths(14, further=len(names))
        sheet.add(["Stated correlations, and those that follow from shared effects."], "note")
        sheet.add()
        sheet.headings(["r"], names)
        stated = {frozenset((a, b)) for a, b, _ in self._worked.batch.layout.correlations}
        for name, a in zip(names, self.uncertain, strict=True):
            cells = [self._r(a, b, frozenset((a, b)) in stated) for b in self.uncertain]
            sheet.add([Cell(name, "result"), *cells])

    def _r(self, a: int, b: int, stated: bool) -> Content | Cell:
        r = float(self.correlation[a, b])
        shared = [key for key in self._shared[a] if key in self._shared[b]]
        if a == b or not (stated or shared):
            return r
        if a > b:
            row = FIRST_CORRELATION - 1 + self.uncertain.index(b)
            return Formula(xl_rowcol_to_cell(row, 1 + self.uncertain.index(a)), r)
        if stated:
            return Cell(r, "open")
        covariance = "+".join(
            f"{self._joint(a, key, 'Inputs!')}*{self._joint(b, key, 'Inputs!')}" for key in shared
        )
        both = f"{self.u(a)}*{self.u(b)}"
        return Formula(f"IF({both}=0,0,({covariance})/({both}))", r)


def _component(term: Term, part: Component | None, row: int, index: int) -> list[Content | Cell]:
    relative = bool(part and part.relative)
    of_value = f"*ABS(Kragten!D{FIRST_INPUT + index})" * relative
    return [
        None,
        ": ".join(filter(None, (term.group, term.label))),
        None,
        term.distribution,
        term.shared,
        "relative" if relative else "absolute",
        term.dof,
        Cell(part.width if part else term.load, "open"),
        term.divisor,
        part.sensitivity if part else 1.0,
        Formula(f"H{row}/I{row}*J{row}{of_value}", term.load),
    ]
