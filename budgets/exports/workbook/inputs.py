"""The sheets that work out each input's u from its components, and the correlations."""

from collections import Counter, defaultdict

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from budgets.exports.workbook.sheet import Cell, Content, Formula, Sheet
from labunc.metrology import Component
from labunc.metrology.first_order import Propagated
from labunc.metrology.quantities import Term

FIRST_INPUT = 13  # the row of the first input on the Kragten sheet
FIRST_CORRELATION = 5
TEXTS = ("Input", "Component", "Unit", "Distribution", "Shared effect", "Stated as")
FIGURES = ("Degrees of freedom", "Size", "Divisor", "Factor", "u", "Part of the variance")
RUNNING_SUM = "Shared effect, summed so far"


class Inputs:
    """The sheet of inputs. Once written, it knows the cells that other sheets refer to.

    A formula holds 8,192 characters, so none lists its terms: sums run over ranges or helper cells.
    """

    def __init__(self, worked: Propagated) -> None:
        self._worked = worked
        batch = worked.batch
        self.uncertain = [index for index, one in enumerate(worked.quantities) if one.terms]
        self.correlation = batch.layout.correlation_matrices(batch.loads, batch.u)[0]
        self._rows: dict[int, int] = {}
        # By input and shared effect: the row that holds the sum of its components, and that sum.
        self._shared: dict[int, dict[str, tuple[int, float]]] = defaultdict(dict)

    def u(self, index: int) -> str:
        return f"Inputs!K{self._rows[index]}"

    def write(self, sheet: Sheet) -> None:
        sheet.widths(12, 52, 10, 13, 36, 11, 13, further=6)
        sheet.add(["Components add as variances; those of one shared effect add first."], "note")
        sheet.add()
        is_shared = any(term.shared for one in self._worked.quantities for term in one.terms)
        sheet.headings(TEXTS, [*FIGURES, *[RUNNING_SUM] * is_shared])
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
            sums = self._running_sums(index, top + 1)
            # Readings and calibrations give the first terms, and have no stated component.
            parts = [*[None] * (len(quantity.terms) - len(given.components)), *given.components]
            for term, part, so_far in zip(quantity.terms, parts, sums, strict=True):
                joint, load = f"K{sheet.row}", term.load
                if term.shared:
                    row, load = self._shared[index][term.shared]
                    joint = f"M{row}"
                variance = Formula(f"K{sheet.row}*{joint}", term.load * load)
                sheet.add([*_component(term, part, sheet.row, index), variance, so_far])

    def _running_sums(self, index: int, first_row: int) -> list[Formula | None]:
        """For each of an input's terms that is shared, the sum of that effect down to its row."""
        sums: list[Formula | None] = []
        for row, term in enumerate(self._worked.quantities[index].terms, start=first_row):
            if not term.shared:
                sums.append(None)
                continue
            above, load = self._shared[index].get(term.shared, (0, 0.0))
            self._shared[index][term.shared] = row, load + term.load
            sums.append(Formula(f"M{above}+K{row}" if above else f"K{row}", load + term.load))
        return sums

    def write_correlations(self, sheet: Sheet) -> None:
        document = self._worked.result.document
        names = [document.inputs[index].name for index in self.uncertain]
        sheet.widths(14, further=len(names))
        sheet.add(["Stated correlations, and those that follow from shared effects."], "note")
        sheet.add()
        sheet.headings(["r"], names)
        stated = {frozenset((a, b)) for a, b, _ in self._worked.batch.layout.correlations}
        inputs_of = Counter(key for effects in self._shared.values() for key in effects)
        effects = [key for key, inputs in inputs_of.items() if inputs > 1]
        first = FIRST_CORRELATION + len(names) + 2  # below the matrix, a gap and the headings
        rows = range(first, first + len(effects))
        for name, a in zip(names, self.uncertain, strict=True):
            cells = [self._r(a, b, frozenset((a, b)) in stated, rows) for b in self.uncertain]
            sheet.add([Cell(name, "result"), *cells])
        if effects:
            sheet.add()
            sheet.headings(["u from a shared effect"], names)
        for key in effects:
            loads = (self._shared[index].get(key) for index in self.uncertain)
            sheet.add([key, *(Formula(f"Inputs!M{x[0]}", x[1]) if x else None for x in loads)])

    def _r(self, a: int, b: int, stated: bool, effect_rows: range) -> Content | Cell:
        r = float(self.correlation[a, b])
        shared = not self._shared[a].keys().isdisjoint(self._shared[b])
        if a == b or not (stated or shared):
            return r
        if a > b:
            row = FIRST_CORRELATION - 1 + self.uncertain.index(b)
            return Formula(xl_rowcol_to_cell(row, 1 + self.uncertain.index(a)), r)
        if stated:
            return Cell(r, "open")
        letters = (xl_col_to_name(1 + self.uncertain.index(index)) for index in (a, b))
        columns = ",".join(f"{x}{effect_rows[0]}:{x}{effect_rows[-1]}" for x in letters)
        both = f"{self.u(a)}*{self.u(b)}"
        return Formula(f"IF({both}=0,0,SUMPRODUCT({columns})/({both}))", r)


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
