"""The third step: a row for each determination, with its entries and its readings."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

from budgets.common.forms.source_fields import as_text, grid_column, is_empty
from budgets.domain.definition import Question
from budgets.domain.entries import entry_key, look_up, split_key
from budgets.domain.fields import Kind, Level
from budgets.models import Run
from budgets.runs.forms import draft_grid
from budgets.runs.forms.drafts import Draft, put, value_at
from budgets.runs.forms.step import StepForm
from labunc.errors import Invalid
from labunc.web.grid import Column, GridField, mark_cell

EACH_ANALYTE = "*"  # as in c_0.stated_u@*
FEW_LINES = 4
_MEASURED = ("signals", "concentrations")
_READINGS = (*_MEASURED, "internal_standard", "replicates", "rsd_percent", "weight", "flag")
_CODE = Column(
    "sample",
    "Sample",
    required=True,
    width=20,
    help="Type or paste. A repeated code is a further determination; their mean is reported.",
)
_ITEM = replace(_CODE, help="Type or paste. Rows of one code are items; their total is reported.")


class SamplesForm(StepForm):
    """The samples grid, for one `analyte` or all. `columns` are further entries or readings."""

    parts = ("determinations",)

    def __init__(
        self,
        data: Mapping[str, Any] | None,
        *,
        run: Run,
        draft: Draft,
        analyte: str = "",
        columns: Collection[str] = (),
    ) -> None:
        super().__init__(data, run=run, draft=draft)
        self._stored = rows = draft["determinations"]
        self._analytes = [analyte] if analyte else list(self.definition.lines_of)
        self._columns = columns
        questions = list(self._questions())
        self._general = [self._entry_slot(one) for one in questions if not one.analyte]
        code = draft_grid.DraftColumn.at(("sample",), _ITEM if self.definition.total else _CODE)
        slots = [
            code,
            *self._general,
            *draft_grid.series_slots(run, rows),
            *self._reading_slots(),
            *(self._entry_slot(one) for one in questions if one.analyte),
            draft_grid.left_out_slot("determination"),
        ]
        self._rows = draft_grid.DraftGrid(rows, slots)
        self.fields["determinations"] = self._rows.field(
            label="Determinations", min_rows=max(len(rows) + 1, 5)
        )
        if len(rows) > 1 and self._general:
            self.fields["by_code"] = GridField(
                [slot.column for slot in (code, *self._general)],
                label="By sample code",
                help_text="On saving, each row goes to the sample of its code. A repeated code "
                "goes to that sample's determinations in turn. An empty cell changes nothing.",
            )

    @property
    def further_columns(self) -> list[tuple[str, list[tuple[str, str]]]]:
        """The columns that can be added, in groups."""
        shown = {slot.path[-1] for slot in self._rows.slots if len(slot.path) > 1}
        groups = []
        if self.definition.calibration:
            names = [name for name in (*_READINGS, "left_out") if name not in shown]
            headings = [
                (name, draft_grid.reading_field(self.definition, name).heading) for name in names
            ]
            groups.append(("Readings", headings))
        for symbol in self.definition.symbols:
            offered = []
            for asked in symbol.fields.values():
                key = entry_key(symbol.name, asked.name)
                if asked.kind is Kind.TABLE or self._is_of_the_line(key):
                    continue
                if key not in shown:
                    offered.append((key, asked.heading))
                if asked.per_analyte and len(self.definition.analytes) > 1:
                    offered.append((f"{key}@{EACH_ANALYTE}", f"{asked.heading}, by analyte"))
            groups.append((f"{symbol.title} ({symbol.name})", offered))
        return groups

    def clean(self) -> None:
        if "determinations" not in self.cleaned_data:
            return
        self._edited = self._rows.edited(self.cleaned_data["determinations"])
        self._check_order()
        self._take_by_code(self.cleaned_data.get("by_code", []))

    def edited(self) -> Draft:
        return {"determinations": self._edited}

    def _check_order(self) -> None:
        """Refuse codes pasted in another order, which would give samples each other's readings."""
        moved = [
            (index, old["sample"], row["sample"])
            for index, (key, row) in enumerate(self._edited.items())
            if (old := self._stored.get(key))
            and old["sample"] != row["sample"]
            and _measured(old)
            and _measured(old) == _measured(row)
        ]
        displaced = {old for _, old, _ in moved}
        for index, old, new in moved:
            if new in displaced and not self.cleaned_data.get("reason"):
                message = (
                    f"The readings of {old} would become those of {new}. To enter a list that is "
                    "in another order, load the page afresh and paste it by sample code. If the "
                    "samples really were mixed up, give the reason and save again."
                )
                mark_cell(self, f"determinations.{index}.sample", message)
                return

    def _take_by_code(self, pasted: list[dict[str, Any]]) -> None:
        rows = defaultdict(list)
        for row in self._edited.values():
            rows[_tidy(row["sample"])].append(row)
        taken: Counter[str] = Counter()
        for index, cells in enumerate(pasted):
            code = _tidy(cells["sample"])
            if taken[code] == len(rows[code]):
                lacks = "further determination of" if rows[code] else "sample"
                message = f'The run has no {lacks} "{code}". Mend the code, or remove this row.'
                mark_cell(self, f"by_code.{index}.sample", message)
                continue
            for slot in self._general:
                if not is_empty(value := cells[slot.column.name]):
                    put(rows[code][taken[code]], slot.path, value)
            taken[code] += 1

    def _questions(self) -> Iterator[Question]:
        """Yield the entries that get a column: those asked for, already held, or added."""
        held = {key for row in self._stored.values() for key in row.get("entries", {})}
        for symbol in self.definition.symbols:
            for asked in symbol.fields.values():
                if asked.kind is Kind.TABLE:
                    continue
                usual = asked.level is Level.DETERMINATION and not asked.advanced
                each = entry_key(symbol.name, asked.name, EACH_ANALYTE) in self._columns
                for analyte in ("", *self._analytes):
                    question = Question(symbol, asked, analyte)
                    wanted = usual and bool(analyte) == asked.per_analyte
                    if (
                        (wanted and not self._is_stated(question))
                        or (each and analyte)
                        or question.key in held
                        or question.key in self._columns
                    ):
                        yield question

    def _wider(self, question: Question, field: str) -> Any:
        layers = {Level.METHOD: self.definition.entries, Level.RUN: self.run.entries}
        found = look_up(layers, question.symbol.name, field, question.analyte)
        return found.value if found else None

    def _is_stated(self, question: Question) -> bool:
        """Whether the symbol's value is stated for the whole run, so that it needs no data."""
        return self._wider(question, "stated_value") is not None

    def _is_of_the_line(self, key: str) -> bool:
        """Whether the entry is a fit option, which cannot differ from sample to sample."""
        question = self.definition.question(key)
        return question.symbol is self.definition.calibration and question.field.kind is Kind.CHOICE

    def _entry_slot(self, question: Question) -> draft_grid.DraftColumn:
        path, asked = ("entries", question.key), question.field
        held = [value_at(row, path) for row in self._stored.values()]
        named = question.analyte and len(self._analytes) > 1
        column = grid_column(
            asked,
            self.register,
            held,
            group=question.symbol.title,
            label=f"{question.analyte}: {asked.label}" if named else asked.label,
            placeholder=as_text(asked, self._wider(question, asked.name)),
            **draft_grid.fitting_width(asked, held, roomy=True),
        )
        return draft_grid.DraftColumn.at(path, column)

    def _reading_slots(self) -> list[draft_grid.DraftColumn]:
        if not self.definition.calibration:
            return []
        lines = [line.name for name in self._analytes for line in self.definition.lines_of[name]]
        held = {name for _, name in draft_grid.held_readings(self._stored)}
        names = set(_MEASURED) & held if len(lines) > FEW_LINES else set()
        names = {*(names or _MEASURED), *self._columns}
        response = self.definition.calibration.fields["response"]
        questions = (Question(self.definition.calibration, response, a) for a in self._analytes)
        by_ratio = any(self._wider(question, "response") == "ratio" for question in questions)
        if by_ratio and (len(lines) <= FEW_LINES or "internal_standard" not in held):
            names.add("internal_standard")
        if len(self._analytes) == 1:
            names |= held
        return draft_grid.reading_slots(self.definition, self.register, self._stored, lines, names)


class DeterminationForm(StepForm):
    """Every entry of the determination `key`, also the tables that no column can hold."""

    parts = ("determinations",)

    def __init__(self, data: Mapping[str, Any] | None, *, run: Run, draft: Draft, key: str) -> None:
        super().__init__(data, run=run, draft=draft)
        if key not in draft["determinations"]:
            raise Invalid("This determination is no longer in the run.")
        self.key = key
        self.entries = self._entries_form(
            [symbol.name for symbol in self.definition.symbols],
            draft["determinations"][key].get("entries", {}),
            level=Level.DETERMINATION,
            of_run=run.entries,
        )

    def edited(self) -> Draft:
        assert self.entries
        rows = deepcopy(self.draft["determinations"])
        put(rows[self.key], ("entries",), self.entries.entries or None)
        return {"determinations": rows}


def _measured(row: Draft) -> Draft:
    """Return a row's instrument data: its readings, and entries such as isotope ratios."""
    by_analyte = {key: value for key, value in row.get("entries", {}).items() if split_key(key)[2]}
    return row.get("readings", {}) | by_analyte


def _tidy(code: str) -> str:
    return " ".join(code.split())
