"""Makes the plan from what the file says, the last import and the user's answers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from budgets.domain.run_data import RunData
from budgets.importers import Export, Kind, Solution
from budgets.importers.headings import element_of
from budgets.importing.plan.import_plan import Cells, cell
from budgets.importing.plan.remembered import Remembered
from budgets.importing.ratios import roles
from budgets.importing.ratios.checks import checked
from budgets.importing.ratios.columns import RatioColumn, ratio_columns
from budgets.importing.ratios.figures import is_measured, with_figures
from budgets.importing.ratios.plan import ROW_CELLS, NeededRatio, RatioPlan, RatioRow
from labunc.wording import some_of

_OF_KIND = {Kind.BLANK: roles.BLANK, Kind.RINSE: roles.OTHER}


def propose_ratios(
    export: Export, data: RunData, corrections: Cells, remembered: Remembered
) -> RatioPlan:
    proposal = _Proposal(export, data, corrections, remembered)
    return checked(with_figures(proposal.plan(), data), data)


def remembered_after(plan: RatioPlan) -> Remembered:
    """Keep for the next file the isotopes, the certified ratios, and the roles of names."""
    by_name: dict[str, set[str]] = {}
    for row in plan.rows:
        by_name.setdefault(row.source.name, set()).add(row.role)
    return Remembered(
        analytes=[one.name for one in plan.export.analytes],
        cells={key: x for key, x in plan.cells().items() if x and not key.startswith("row.")},
        kinds={name: own.pop() for name, own in by_name.items() if len(own) == 1 and all(own)},
    )


class _Proposal:
    def __init__(
        self, export: Export, data: RunData, corrections: Cells, remembered: Remembered
    ) -> None:
        self.export, self.data, self.corrections = export, data, corrections
        self.remembered, self.definition = remembered, data.definition
        self.roles = roles.roles_of(data.definition)
        elements = dict.fromkeys(element_of(one.name) for one in data.definition.analytes)
        self.columns = ratio_columns(export, [one for one in elements if one])
        self.answered = {
            one.name: role
            for index, one in enumerate(export.solutions)
            if (role := corrections.get(cell("row", index, "role"))) not in (None, "", roles.OTHER)
        }
        self.by_name: dict[str, str] = {}  # the roles that only a name suggests
        self.problems: list[str] = []
        self.takes = {}
        for symbol in data.definition.symbols:
            if symbol.source in roles.TAKES:
                take = (remembered.cells | corrections).get(cell("symbol", symbol.name))
                is_possible = take in (*roles.TAKES[symbol.source], roles.NOT_READ)
                self.takes[symbol.name] = str(take) if is_possible else roles.usual_take(symbol)

    def plan(self) -> RatioPlan:
        rows = tuple(self._row(index, one) for index, one in enumerate(self.export.solutions))
        ratios = tuple(self._ratios(rows))
        doubts = []
        if self.by_name:
            (name, role), others = next(iter(self.by_name.items())), list(self.by_name)[1:]
            doubts.append(
                f'By its name, "{name}" is taken as "{self.roles[role]}".'
                + f" Names decide for {some_of(others)} too." * bool(others)
            )
        notes = self.export.warnings if self.export.holds_ratios else ()
        if self.remembered.cells:
            notes += ("Isotopes and certified ratios that the file lacks are the last import's.",)
        plan = RatioPlan(self.export, self.definition, rows, ratios, self.takes, self.columns)
        return replace(plan, notes=notes, doubts=tuple(doubts), problems=tuple(self.problems))

    def _row(self, index: int, solution: Solution) -> RatioRow:
        typed = {
            name: self.corrections[key]
            for name in ROW_CELLS
            if (key := cell("row", index, name)) in self.corrections
        }
        named, blend = roles.read_name(solution.name), solution.blend
        role = typed.get("role") if typed.get("role") in self.roles else self._role(solution)
        own: dict[str, Any] = {
            "sample": blend.sample or named.sample,
            "portion": blend.portion
            or named.portion
            or (1 if role == roles.SAMPLE_BLEND else None),
            "left_out": "Rejected at the instrument" if solution.rejected else "",
            **blend.grams,
            **typed,
            "role": role,
        }
        if role and role not in roles.OF_SAMPLE:
            own |= {"sample": "", "portion": None}
        elif not role:
            own["sample"] = typed.get("sample", blend.sample)
        return RatioRow(index, solution, **own)

    def _role(self, solution: Solution) -> str:
        name, export = solution.name, self.export
        stated = roles.role_of_type(solution.type, self.roles, export.holds_ratios)
        for role in (stated, self.answered.get(name), self.remembered.kinds.get(name)):
            if role in self.roles:
                return str(role)
        role = roles.read_name(name).role or _OF_KIND.get(solution.kind, "")
        if role == roles.BLANK and export.net_signals is not False:
            return ""
        if role:
            self.by_name[name] = role
        return role

    def _ratios(self, rows: tuple[RatioRow, ...]) -> Iterator[NeededRatio]:
        for analyte in self.definition.lines_of:
            columns = [c for c in self.columns.values() if c.element == element_of(analyte)]
            needed = [
                ratio
                for ratio in roles.RATIOS
                if any(
                    self.takes.get(symbol.name, "").endswith(f".{ratio}")
                    and is_measured(self.data, symbol, analyte)
                    for symbol in self.definition.symbols
                )
            ]
            is_plain = len(columns) == 1 == len(needed)
            for ratio in needed if columns else ():
                yield self._ratio(analyte, ratio, columns[0].name * is_plain, rows)

    def _ratio(
        self, analyte: str, ratio: str, only: str, rows: tuple[RatioRow, ...]
    ) -> NeededRatio:
        one = NeededRatio(analyte, ratio, "", None, None, None)
        last, key = self.remembered.cells, one.cell("isotopes")
        offered = (self.corrections.get(key), last.get(key), only)
        isotopes = next((x for x in offered if x in (*self.columns, roles.NOT_READ)), "")
        column = self.columns.get(isotopes)
        mass_bias = f"{roles.MASS_BIAS}.{ratio}"
        known = {
            "certified": self._certified(column, rows, roles.MASS_BIAS)
            or self._in_force(mass_bias, "ratio", analyte),
            "certified_u": self._in_force(mass_bias, "u_ratio", analyte),
            "spike": self._certified(column, rows, roles.SPIKE)
            or self._in_force(f"{roles.SPIKE}.certified", "value", analyte),
        }
        figures: dict[str, Any] = {}
        for name in one.cell_names[1:]:
            again = last.get(one.cell(name)) if last.get(key) == isotopes else None
            figures[name] = self.corrections.get(one.cell(name), known[name] or again)
        return replace(one, isotopes=isotopes, **figures)

    def _certified(
        self, column: RatioColumn | None, rows: tuple[RatioRow, ...], role: str
    ) -> float | None:
        own = (row for row in rows if row.is_used and row.role.split()[0] == role)
        found = {x for row in own if column and (x := column.certified(row.source)) is not None}
        if column and (len(found) > 1 or min(found, default=1) <= 0):
            self.problems.append(
                f'The file certifies {column.name} of "{self.roles[role]}" as '
                f"{some_of(f'{x:g}' for x in sorted(found))}. It must be one figure above zero."
            )
            return None
        return next(iter(found), None)

    def _in_force(self, take: str, name: str, analyte: str) -> float | None:
        symbols = (one for one in self.definition.symbols if self.takes.get(one.name) == take)
        return next(filter(None, (self.data.entry(one, name, analyte) for one in symbols)), None)
